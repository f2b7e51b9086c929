"""The tables and pictures of any page, on a laptop and on a phone."""

import pytest

from skyhaul.reports.html.page import page, section_html
from skyhaul.reports.pictures import png
from skyhaul.reports.pictures.style import new_figure
from skyhaul.reports.sections import Section, as_text, with_most_rows

ORDERS = with_most_rows(
    Section("Unserved", [(f"o{at}", f"<i>{at}") for at in range(45)], header=("order", "why")),
    8,
    "--json",
)
WIDE = [
    Section(
        "Runs",
        [
            (
                "<b>replan:search",
                "95.0% (±0.2)",
                "100% (57 to 100)",
                "11,508,278 (±8,289,898)",
                "12",
                "missed",
            )
        ],
        header=("run", "on time", "good days", "objective", "late", "target"),
    ),
    Section("Months", [("share", *["100.00%"] * 24)], header=("", *map(str, range(24)))),
    Section("Reasons", [("o1", "it is too heavy " * 20, "2")], header=("order", "why", "kg")),
    Section("Names", [("x" * 200, "y" * 200)]),
]
# The cells that reach beyond their card, or beyond their own room.
CUT_OFF = """(cells) => cells.filter((cell) =>
    cell.getBoundingClientRect().right > cell.closest(".table").getBoundingClientRect().right + 1
    || cell.scrollWidth > cell.clientWidth + 1
).map((cell) => cell.textContent)"""


def three_panels(_):
    figure = new_figure("Three panels", 4)
    figure.subplots(1, 3)
    return figure


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "page.html"
    html = page([Section("Title"), *WIDE, ORDERS], {"panels": png(three_panels, None)})
    path.write_text(html, encoding="utf-8")
    return path


def test_no_column_is_out_of_sight(screen, report):
    shown = screen.open(report)
    assert shown.locator("td:visible").evaluate_all(CUT_OFF) == []
    assert shown.evaluate("document.documentElement.scrollWidth") == screen.width
    assert shown.locator("td b, td i").count() == 0
    label = shown.locator("td:text('missed')").evaluate(
        "(cell) => getComputedStyle(cell, '::before').content"
    )
    is_headed = shown.locator("th:text('target')").is_visible()
    assert (label, is_headed) == (("none", True) if screen.width == 1280 else ('"target"', False))


def test_a_chart_is_whole_and_its_text_is_legible(screen, report):
    picture = screen.open(report).locator("img")
    box = picture.bounding_box()
    assert 0 < box["x"] < box["x"] + box["width"] < screen.width
    assert (box["height"] > box["width"]) == (screen.width == 390)


def test_a_page_has_the_rows_that_the_text_leaves_out(screen, report):
    shown = screen.open(report)
    card = shown.locator(".card", has_text="Unserved")
    assert card.locator("tbody tr:visible").count() == 8
    card.get_by_text("Show all 45 rows").click()
    assert card.locator("tbody tr:visible").count() == 45
    assert "--json" not in shown.inner_text("body")


def test_the_text_is_cut_and_says_where_the_rest_is():
    lines = as_text([ORDERS]).splitlines()
    assert lines[-2].split() == ["o7", "<i>7"]
    assert lines[-1] == "  ... and 37 more, which --json lists."


def test_a_table_too_long_for_a_page_says_so():
    html = section_html(ORDERS, most_rows=20)
    assert "the first 20 of 45 rows" in html
    assert "o19<" in html
    assert "o20<" not in html

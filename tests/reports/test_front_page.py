"""Choosing a plan on the page of a front, on a laptop and on a phone. The network is made up."""

import json
import re

import pytest

import skyhaul
from skyhaul.reports.html import front_page as module
from skyhaul.reports.html.front_page import front_page
from skyhaul.studies.pareto import Front
from support.browser import runner, settle

pytestmark = pytest.mark.slow
MARKUP = "</script><img src=x>"


@pytest.fixture(scope="module")
def front():
    written = json.dumps(skyhaul.load("network").to_dict()).replace('"o1"', json.dumps(MARKUP))
    return skyhaul.pareto(json.loads(written), iterations=3, settings={"most_plans": 14})


def written(folder, html):
    (folder / "front.html").write_text(html, encoding="utf-8")
    return folder / "front.html"


@pytest.fixture(scope="module")
def report(front, tmp_path_factory):
    return written(tmp_path_factory.mktemp("front"), front_page(front, front.choose()))


def assert_shows(page, front, number):
    settle(page)
    plan, kpis = front.entries[number - 1]
    assert page.inner_text(".outline").startswith(f"Plan {number} costs {kpis['cost']:,.2f}")
    assert f"{kpis['fleet_cost']:,.2f}" in page.inner_text(".figures")
    assert page.inner_text(".replay h2") == f"Plan {number}, replayed"
    routes = page.inner_text(".design")
    assert all(" → ".join(trip.stops) in routes for row in plan.drones for trip in row.trips)
    assert MARKUP in routes
    legs = skyhaul.simulate(front.scenario, plan, nominal=True).events.query("activity == 'fly'")
    drawn = runner(
        page, "it.day.events.filter((e) => e.path).map((e) => [e.vehicle.id, e.place.id])"
    )
    assert sorted(drawn) == sorted(legs[["vehicle", "place"]].to_numpy().tolist())


def test_a_plan_is_chosen_from_the_table(screen, front, report):
    page = screen.open(report)
    assert_shows(page, front, front.choose())
    page.click("text=Show all 14 rows")
    page.locator(".plans .rest tr").nth(2).locator("td").last.click()
    assert_shows(page, front, 13)
    assert screen.shows(page.locator(".outline"))
    assert screen.shows(page.locator(".figures b").first)


def test_a_plan_is_chosen_from_a_chart_or_the_list(screen, front, report):
    page = screen.open(report)
    marks = page.evaluate("document.querySelector('.front').chooser.charts[1].marks")
    riskiest = min(marks, key=lambda mark: mark["y"])
    page.locator("canvas.risk").tap(position={"x": riskiest["x"], "y": riskiest["y"]})
    assert_shows(page, front, front.table["risk"].idxmax())
    page.select_option(".choice select", "2")
    page.click(".cheaper")
    assert_shows(page, front, 1)
    assert page.is_disabled(".cheaper")


def test_the_routes_are_drawn_until_they_are_turned_off(screen, report):
    page = screen.open(report)
    page.click(".dearer")
    settle(page)
    with_routes = runner(page, "it.map.canvas.toDataURL()")
    page.click(".routes[aria-pressed=true]")
    settle(page)
    assert runner(page, "it.map.canvas.toDataURL()") != with_routes


def test_it_opens_with_its_answer_in_plain_words(screen, front, report):
    page, knee = screen.open(report), front.choose()
    kpis, answer = front.entries[knee - 1].kpis, page.inner_text(".verdict")
    assert answer.startswith(f"Of 14 plans, plan {knee} best balances cost, speed and risk.")
    assert f"delivery time is {kpis['robust_time_s'] / 12 / 60:.1f} min" in answer
    assert not re.search(r"_s\b|_cost|knee|--|Pareto", page.inner_text("body"))
    page.click(".analysis > summary")
    assert "robust_time_s" in page.inner_text("body")
    assert page.evaluate("document.documentElement.scrollWidth") == screen.width


def test_a_plan_with_no_room_for_its_replay_says_so(screen, front, tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_MOST_REPLAY_BYTES", 0)
    page = screen.open(written(tmp_path, front_page(Front(front.scenario, front.entries[:2]), 1)))
    page.click(".dearer")
    assert page.is_visible(".unreplayed")
    assert not page.is_visible(".replay")
    assert "The routes of plan 2" in page.inner_text(".design")
    page.click(".cheaper")
    assert_shows(page, front, 1)


def test_a_front_of_one_plan(screen, front, tmp_path):
    page = screen.open(written(tmp_path, front_page(Front(front.scenario, front.entries[:1]), 1)))
    assert page.inner_text(".verdict").startswith("One plan was found")
    assert_shows(page, front, 1)

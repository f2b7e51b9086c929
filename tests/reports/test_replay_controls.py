"""The replay by mouse, finger and key, on a laptop and on a phone. The day is made up."""

import math

import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import save
from support.browser import drawn, runner, scrub, settle

FLEET = "DJI-FlyCart-30-north"
# What is written on a canvas while it is drawn once more.
WRITTEN = """{
    const { pen } = prepare(it.%s.canvas), texts = [];
    pen.fillText = (text) => texts.push(text);
    it.draw();
    delete pen.fillText;
    return texts;
}"""


@pytest.fixture(scope="module")
def day():
    """Orders on a spiral, of which every sixth is too heavy. The drones queue for one bay."""
    orders = [
        {
            "id": f"o{at}",
            "x_m": (1000 + 20 * at) * math.cos(at),
            "y_m": (1000 + 20 * at) * math.sin(at),
            "weight_kg": 1 if at % 6 else 9,
            "setup_s": 60,
            "release_s": 30 * at,
            "due_s": 30 * at + 900,
        }
        for at in range(150)
    ]
    drones = {"id": FLEET, "count": 14, "speed_mps": 10, "payload_kg": 1}
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 1}],
        "drones": [drones],
        "orders": orders,
        "uncertainty": {"cancellations": {"chance": 0.1, "within_min": 1}},
    }
    return skyhaul.simulate(scenario, policy="fifo")


@pytest.fixture(scope="module")
def report(day, tmp_path_factory):
    return save(day, report=tmp_path_factory.mktemp("day") / "day.html")[0]


@pytest.fixture
def page(screen, report):
    return screen.open(report)


def find(page, name):
    page.fill(".find", name)
    settle(page)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    settle(page)


def is_on_map(page, name):
    (x, y), size = drawn(page)[name], page.locator(".map canvas").bounding_box()
    return 0 < x < size["width"] and 0 < y < size["height"]


@pytest.mark.slow
def test_zooming_keeps_the_picked_order_and_the_arrows_pan(page):
    find(page, "o149")
    page.locator(".closer").click(click_count=3)
    settle(page)
    assert is_on_map(page, "o149")
    assert not is_on_map(page, "hub")
    x, y = drawn(page)["o149"]
    press(page, "ArrowLeft", "ArrowDown")
    assert drawn(page)["o149"] == approx([x + 60, y - 60])
    press(page, *["ArrowLeft"] * 8)
    assert not is_on_map(page, "o149")
    page.click(".follow")
    settle(page)
    assert is_on_map(page, "o149")


@pytest.mark.slow
def test_a_double_click_or_the_wheel_elsewhere_keeps_the_picked_order(page):
    find(page, "o149")
    page.locator(".map canvas").dblclick(position={"x": 10, "y": 10})
    for _ in range(6):
        page.mouse.wheel(0, -40)
    page.wait_for_function("() => document.querySelector('.replay').player.map.view.zoom > 3")
    settle(page)
    assert "Order o149" in page.inner_text(".story")
    assert is_on_map(page, "o149")


@pytest.mark.slow
def test_the_map_follows_a_picked_drone(page, day):
    legs = day.events.query("activity == 'fly'")
    leg = legs.loc[legs["distance_m"].idxmax()]
    find(page, leg["vehicle"])
    page.locator(".map canvas").focus()
    press(page, *"++++")
    for share in (0.1, 0.5, 0.9):
        scrub(page, leg["start_s"] + share * (leg["end_s"] - leg["start_s"]))
        assert is_on_map(page, leg["vehicle"])


def test_long_ids_keep_their_ends(page):
    find(page, f"{FLEET}-1")
    lanes = [text for text in runner(page, WRITTEN % "lanes") if text.startswith("DJI")]
    assert len(lanes) >= 12
    assert all(text.endswith(f"north-{at}") for at, text in enumerate(lanes, 1))
    assert runner(page, f"clipped('{FLEET}-14', 16)") == "DJI-F…0-north-14"


@pytest.mark.slow
def test_a_finger_scrolls_over_the_slider_and_drags_it_only_sideways(screen, page):
    page.evaluate("document.body.style.paddingBottom = '100vh'")
    start_s, end_s, before_s = runner(page, "[it.day.start, it.day.end, it.time]")
    for part in (".overview", ".slider"):
        page.locator(part).evaluate("(it) => it.scrollIntoView({ block: 'center' })")
        box, scrolled = page.locator(part).bounding_box(), page.evaluate("scrollY")
        screen.swipe(box["x"] + 20, box["y"] + 8, 4, -80)
        assert page.evaluate("scrollY") > scrolled
        assert runner(page, "it.time") == before_s
    box = page.locator(".slider").bounding_box()
    screen.swipe(box["x"] + 20, box["y"] + 8, box["width"] / 2 - 20, 0)
    assert runner(page, "it.time") == approx((start_s + end_s) / 2, rel=0.01)


def test_a_tapped_drones_story_opens_in_sight(screen, page):
    pixels = drawn(page)
    flying = [name for name in pixels if name.startswith(FLEET)]
    drone = max(flying, key=lambda name: math.dist(pixels[name], pixels["hub"]))
    x, y = pixels[drone]
    page.locator(".map canvas").tap(position={"x": x, "y": y})
    page.wait_for_function("() => document.querySelector('.story .status')?.textContent")
    assert f"Drone {drone}" in page.inner_text(".story h3")
    for part in (".story h3", ".story .status", ".story .current", ".map .fit"):
        assert screen.shows(page.locator(part)), part


def test_the_sliders_keys_step_by_seconds(page):
    scrub(page, 1000)
    page.locator(".slider").focus()
    for key, time_s in (("ArrowRight", 1010), ("Shift+ArrowLeft", 1009), ("PageUp", 1609)):
        page.keyboard.press(key)
        assert runner(page, "it.time") == time_s


@pytest.mark.slow
def test_a_story_is_one_tab_stop_and_escape_closes_it(page, day):
    find(page, f"{FLEET}-1")
    starts_s = day.events.query(f"vehicle == '{FLEET}-1'")["start_s"].tolist()
    assert page.locator(".story li").count() == len(starts_s) > 20
    press(page, "Tab", "Tab", "End", "ArrowUp", "Enter")
    assert runner(page, "it.time") == approx(starts_s[-2], abs=0.01)
    press(page, "Home", "Tab")
    assert page.locator(".story :focus").count() == 0
    press(page, "Escape")
    assert page.locator(".story .close").count() == 0


@pytest.mark.slow
def test_closing_a_story_gives_the_focus_back(page):
    line = page.locator(".story li button").nth(3)
    words = line.inner_text()
    line.press("Enter")
    assert page.inner_text(":focus") == "Close"
    press(page, "Escape")
    assert page.inner_text(":focus") == words


def test_counts_say_their_time_and_the_days_totals(page, day):
    scrub(page, 0)
    kpis, words = day.kpis, " ".join(page.inner_text(".moment").split())
    assert words.startswith("Orders at 00:00:00, the slider's time")
    assert f"Late 0 of {kpis['late']} " in words
    assert f" of {kpis['unserved'] - kpis['cancelled']} Cancelled 0 of {kpis['cancelled']}" in words
    find(page, next(name for name, why in day.unserved.items() if "cancelled" in why))
    story = page.inner_text(".story")
    assert "Cancelled" in story
    assert "Not served" not in story


@pytest.mark.slow
def test_lists_of_bad_orders_give_their_count_and_every_order(page, day):
    counts = {"not served": day.kpis["unserved"] - day.kpis["cancelled"], "late": day.kpis["late"]}
    for at, (outcome, count) in enumerate(counts.items()):
        assert count > 20
        assert f"{count} {outcome} in the whole day" in page.inner_text(".story")
        page.click(f"text=Show all {count} {outcome}")
        assert page.locator(".story ol").nth(at).locator("li").count() == count
    find(page, "hub")
    waits = (day.events["activity"] == "bay_queue").sum()
    assert f"The 20 longest of {waits} waits" in page.inner_text(".story")

"""The replay in a real browser. All the days are made up."""

import math

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.reports import save
from support.browser import drawn, runner, scrub

DISRUPTIONS = {
    "uncertainty.breakdowns": {"every_h": 3, "repair_min": 20},
    "uncertainty.cancellations": {"chance": 0.05, "within_min": 10},
    "uncertainty.failed_deliveries": {"chance": 0.05},
    "uncertainty.energy.cv": 0.8,
    "uncertainty.outages": [{"duration_min": 30}],
}


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report. A console message or a request for anything else fails the test."""
    context, path, trouble = browser.new_context(offline=True), tmp_path / "report.html", []

    def open_report(result, width=1280, html=None):
        save(result, report=path) if html is None else path.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("request", lambda asked: asked.url == path.as_uri() or trouble.append(asked.url))
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert trouble == []


@pytest.fixture(scope="module")
def drone_day():
    return skyhaul.simulate("demo", policy="insertion")


def click(page, name):
    x, y = drawn(page)[name]
    page.locator(".map canvas").first.click(position={"x": x, "y": y})
    page.wait_for_function("() => document.querySelector('.story .status')?.textContent")
    return page.locator(".story").first.inner_text().replace("\u00a0", " ")


def shown_m(page, scenario):
    """Where each thing is drawn, in metres, with the depot and one order as the only yardstick."""
    pixels, home, other = drawn(page), scenario.depots[0], scenario.orders[0]
    apart_m = math.dist((home.x_m, home.y_m), (other.x_m, other.y_m))
    scale = np.array([1, -1]) * apart_m / math.dist(pixels[home.id], pixels[other.id])
    return {
        name: (home.x_m, home.y_m) + scale * np.subtract(pixel, pixels[home.id])
        for name, pixel in pixels.items()
    }


def logged_m(result, time_s):
    """Where the event log has each vehicle that is on a leg, at a door, or down in a field."""
    scenario, events, found = result.scenario, result.events, {}
    at = {
        p.id: np.array([p.x_m, p.y_m])
        for p in scenario.orders + scenario.depots + scenario.stations
    }
    for vehicle, own in events[events["start_s"] <= time_s].groupby("vehicle"):
        is_down = own["activity"].iloc[-1] == "forced_landing"
        event = own.iloc[-2 if is_down else -1]
        step = at[event["place"]] - at[event["origin"]]
        if event["distance_m"] > 0 and (is_down or time_s < event["end_s"]):
            done = min((time_s - event["start_s"]) / (event["end_s"] - event["start_s"]), 1)
            found[vehicle] = at[event["origin"]] + done * event["distance_m"] * step / np.hypot(
                *step
            )
        elif event["activity"] in ("serve", "hover") and time_s < event["end_s"]:
            found[vehicle] = at[event["place"]]
    return found


def assert_agrees_with_the_log(page, result, steps):
    compared = 0
    for time_s in np.linspace(0, result.kpis["makespan_s"], steps + 2)[1:-1].tolist():
        scrub(page, time_s)
        shown, time_s = shown_m(page, result.scenario), runner(page, "it.time")
        for vehicle, position in logged_m(result, time_s).items():
            assert shown[vehicle] == approx(position, abs=1), (vehicle, time_s)
            compared += 1
        served = result.orders[result.orders["served_s"] <= time_s]
        counts = [page.locator(f"b.{state}").inner_text() for state in ("onTime", "late")]
        assert counts == [str(served["on_time"].sum()), str((~served["on_time"]).sum())]
    assert compared >= steps


def assert_plays(page):
    page.click(".rewind")
    page.select_option(".speed", "10")
    start_s = runner(page, "it.time")
    page.click(".play")
    page.wait_for_function(f"() => document.querySelector('.slider').valueAsNumber > {start_s + 2}")
    page.click(".play")
    paused_s = runner(page, "it.time")
    page.wait_for_timeout(100)
    assert runner(page, "it.time") == paused_s


def test_a_drone_day_plays_and_agrees_with_its_log(opened, drone_day):
    page = opened(drone_day)
    assert_plays(page)
    assert_agrees_with_the_log(page, drone_day, 12)


@pytest.mark.slow
def test_a_bad_day_agrees_with_its_log(opened):
    result = skyhaul.simulate(skyhaul.load("demo").vary(DISRUPTIONS), policy="insertion")
    assert result.kpis["forced_landings"] > 0
    page = opened(result)
    assert_agrees_with_the_log(page, result, 12)
    page.locator(".slider").press("End")
    scrub(page, 1e9)
    counts = [int(page.locator(f"b.{state}").inner_text()) for state in ("unserved", "cancelled")]
    assert (sum(counts), counts[1]) == (result.kpis["unserved"], result.kpis["cancelled"])


def test_a_click_tells_an_orders_and_a_drones_story(opened, drone_day):
    page, orders = opened(drone_day), drone_day.orders
    worst = orders.loc[orders["late_s"].idxmax()]
    page.locator(".story li button").first.click()
    assert f"Order {worst['id']}" in page.inner_text(".story")
    assert f"{worst['late_s'] / 60:.1f}".removesuffix(".0") in page.inner_text(".story")
    assert page.inner_text(".clock")[:5] == drone_day.scenario.clock(worst["served_s"])[:5]

    legs = drone_day.events.query("activity == 'fly' and load_kg > 0")
    leg = legs.loc[legs["distance_m"].idxmax()]
    scrub(page, (leg["start_s"] + leg["end_s"]) / 2)
    page.click(".close")
    [kind] = [row for row in drone_day.scenario.drones if leg["vehicle"] in row.ids]
    battery = (leg["battery_wh"] + leg["energy_wh"] / 2) / kind.battery_wh
    story = click(page, leg["vehicle"])
    assert (
        f"Flies to {leg['place']} · battery {battery:.0%} · load {leg['load_kg']:.3g} kg" in story
    )


def test_a_truck_day(opened, truck_day):
    page = opened(truck_day)
    assert_plays(page)
    assert_agrees_with_the_log(page, truck_day, 9)
    scrub(page, 25)
    shown = shown_m(page, truck_day.scenario)
    assert [*shown["wren"], *shown["van"]] == approx([300, 400, 150, 0])
    assert "Served by wren" in click(page, "a")
    x, y = drawn(page)["van"]
    paint = runner(page, f"[...it.map.pen.getImageData({x - 5}, {y - 4}, 1, 1).data]")
    assert paint == [0x1C, 0x27, 0x33, 255]
    story = click(page, "van")
    assert "Truck van\nClose\n\nDrives to b" in story
    assert "Launches wren at hub" in story
    assert "Recovers wren at b" in story
    scrub(page, 150)
    assert "Hovers for its truck at b · battery 85%" in click(page, "wren")
    scrub(page, 300)
    assert "Rides on van · battery 100%" in page.inner_text(".story")


def test_a_drone_is_shown_going_round_a_no_fly_zone(opened, walled_day):
    page = opened(walled_day)
    scrub(page, 25)
    assert shown_m(page, walled_day.scenario)["d"] == approx([200, 150], abs=1)
    scrub(page, 60)
    assert shown_m(page, walled_day.scenario)["d"] == approx([500, 300], abs=1)
    assert "No-fly zone" in page.inner_text(".story")


def test_going_back_in_time_leaves_no_trace(opened, drone_day):
    page, pictures = opened(drone_day), []
    for time_s in (9000, 30_000, 9000):
        scrub(page, time_s)
        pictures.append(runner(page, "it.map.canvas.toDataURL()"))
    assert pictures[0] == pictures[2] != pictures[1]


def test_finding_a_drone_scrolls_to_its_lane(opened):
    scenario = skyhaul.generate("city", orders=30, drones=40)
    page, last = opened(skyhaul.simulate(scenario, policy="fifo")), scenario.drones[-1].ids[-1]
    page.fill(".find", last)
    scrub(page, 3000)
    page.click(".close")
    lanes = page.locator(".lanes")
    lanes.click(position={"x": 20, "y": lanes.bounding_box()["height"] - 10})
    assert f"Drone {last}" in page.inner_text(".story")


def test_dragging_the_slider_moves_the_timeline(opened, drone_day):
    page = opened(drone_day)
    scrubber = page.locator(".scrubber")
    size = scrubber.bounding_box()
    scrubber.drag_to(scrubber, target_position={"x": size["width"] / 4, "y": size["height"] - 8})
    scrub(page, runner(page, "it.time"))
    time_s, start_s, end_s = runner(page, "[it.time, it.day.start, it.day.end]")
    assert (time_s - start_s) / (end_s - start_s) == approx(0.25, abs=0.01)
    assert runner(page, "it.lanes.across(it.time) / it.lanes.canvas.clientWidth") == approx(
        0.55, abs=0.02
    )


def test_degrees_keep_their_proportions_on_a_phone(opened):
    result = skyhaul.simulate("town", policy="insertion")
    page = opened(result, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    pixels, legs = drawn(page), result.events.query("activity == 'fly'")
    scales = [
        math.dist(pixels[leg.origin], pixels[leg.place]) / leg.distance_m
        for leg in legs.itertuples()
    ]
    assert scales == approx([scales[0]] * len(scales), rel=1e-3)
    assert "3.4 kg is more than the largest payload" in click(page, "A107")


def test_names_stay_text(opened):
    name = "</script><!--<img src=x onerror=console.log(1)>&amp;"
    depots, orders = (
        [{"id": f"hub{name}", "x_m": 0, "y_m": 0}],
        [{"id": name, "x_m": 900, "y_m": 0}],
    )
    drones = [{"id": f"d{name}", "speed_mps": 10}]
    day = {"name": name, "depots": depots, "drones": drones, "orders": orders}
    page = opened(skyhaul.simulate(day, policy="fifo"))
    page.click(".rewind")
    scrub(page, 0)
    assert page.inner_text("h1") == name
    assert f"Order {name}" in click(page, name)
    assert page.locator("img").count() == 0


def test_a_day_with_nothing_in_it(opened):
    day = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "drones": [{"id": "d", "speed_mps": 1}]}
    page = opened(skyhaul.simulate(day, {}))
    assert "Depot hub" in click(page, "hub")


@pytest.mark.slow
def test_a_stress_report_replays_its_worst_day(opened):
    scenario = skyhaul.generate("city", orders=200, drones=2)
    result = skyhaul.stress(scenario, ["fifo"], replications=6, workers=1)
    worst = int(result.days["objective"].idxmax())
    page = opened(result)
    assert page.inner_text(".replay h2") == f"fifo on its worst day (replication {worst})"
    assert_agrees_with_the_log(
        page, skyhaul.simulate(scenario, policy="fifo", replication=worst), 6
    )


def test_a_notebook_shows_the_figures_and_the_replay(opened, truck_day):
    page = opened(
        None, html=f'<meta charset="utf-8"><link rel=icon href="data:,">{truck_day._repr_html_()}'
    )
    assert "2 of 2; no order has a due time" in page.inner_text(".skyhaul")
    frame = page.frame_locator("iframe")
    frame.locator(".find").fill("wren")
    assert "Drone wren" in frame.locator(".story").inner_text()


def test_a_restaurant_a_courier_and_a_meal_tell_their_stories(opened):
    page = opened(skyhaul.simulate("relay", "relay"))
    scrub(page, 500)
    assert {"cafe", "lab", "bike"} <= drawn(page).keys()
    for name, words in {
        "cafe": "d-1: Picks up b at cafe",
        "bike": "Serves 1 order in 1 trip",
        "b": "From cafe. To lab.",
        "f": "Served by the outside carrier",
    }.items():
        runner(page, f"it.find('{name}')")
        assert words in page.locator(".replay").inner_text()

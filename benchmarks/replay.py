"""How smoothly the replay plays a made-up day of 3,000 orders, in headless Chromium with no GPU.

python benchmarks/replay.py [--picture docs/replay.png]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

import skyhaul
from skyhaul.reports import save

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.browser import chromium, scrub

FRAMES = """async () => {
    const times = [];
    while (times.length < 300) times.push(await new Promise(requestAnimationFrame));
    return times;
}"""


def opened(browser, result, folder):
    [path] = save(result, report=Path(folder) / "day.html")
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(path.as_uri())
    return page, path


def processor_s(session):
    """Of the page's own process. Unlike the frame rate, it holds on a busy machine."""
    metrics = session.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--picture", help="also save a screenshot of the demo's report here")
    picture = parser.parse_args().picture
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        day = skyhaul.simulate(skyhaul.generate("city", 3000), policy="earliest-due")
        page, path = opened(browser, day, folder)
        page.click(".play")
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")
        before_s = processor_s(session)
        frames_ms = np.diff(page.evaluate(FRAMES))
        work_ms = 1000 * (processor_s(session) - before_s) / len(frames_ms)
        print(f"{day}, a page of {path.stat().st_size / 1e6:.1f} MB")
        rate, slow_ms = 1000 / frames_ms.mean(), np.percentile(frames_ms, 95)
        print(f"{rate:.0f} frames a second; one in 20 takes {slow_ms:.0f} ms or more")
        print(f"{work_ms:.1f} ms of processor time a frame")
        if picture:
            page, _ = opened(browser, skyhaul.simulate("demo"), folder)
            scrub(page, 30_000)
            bottom = page.locator(".replay").bounding_box()
            clip = {"x": 16, "y": 0, "width": 1248, "height": bottom["y"] + bottom["height"] + 8}
            page.screenshot(path=picture, clip=clip, full_page=True)

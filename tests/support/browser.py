"""Headless Chromium, for pages on disk."""

import os
import shutil
from contextlib import contextmanager

import pytest

# Without these, Chromium calls home on its own account.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    """Without one a test skips, or fails in CI."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop(f"no browser is on PATH; install one of {', '.join(names)}")
    with (
        sync_playwright() as driver,
        driver.chromium.launch(executable_path=path, args=QUIET) as it,
    ):
        yield it


class Screen:
    """One tab, which tests share because a new one is slow to open."""

    def __init__(self, page):
        self.page, self.trouble = page, []
        self.width, self.height = page.viewport_size["width"], page.viewport_size["height"]
        self.session = page.context.new_cdp_session(page)
        page.on("console", lambda message: self.trouble.append(message.text))
        page.on("pageerror", lambda error: self.trouble.append(error.stack))

    def open(self, path):
        self.page.goto(path.as_uri())
        self.page.evaluate("scrollTo(0, 0)")
        return self.page

    def swipe(self, x, y, across, down):
        """Draw a finger over the screen, and rest it before lifting so that nothing is flung."""
        for step in (0, 0.25, 0.5, 0.75, 1, 1):
            kind = "touchMove" if step else "touchStart"
            point = {"x": x + step * across, "y": y + step * down}
            self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        self.page.wait_for_timeout(100)
        self.session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        settle(self.page)

    def shows(self, locator):
        """Whether all of an element is on the screen, with nothing over its middle."""
        return locator.evaluate(
            """(it) => {
                const { left, top, right, bottom } = it.getBoundingClientRect();
                const found = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
                const isInside = left >= 0 && top >= -1 && right <= innerWidth;
                return isInside && bottom <= innerHeight + 1 && it.contains(found);
            }"""
        )


def settle(page):
    """Wait for the next frame."""
    page.evaluate("new Promise(requestAnimationFrame)")


def scrub(page, time_s):
    """Move the first replay's slider, and wait for the frame."""
    page.locator(".slider").first.evaluate(
        """(slider, time) => new Promise((done) => {
            slider.value = time;
            slider.dispatchEvent(new Event("input"));
            requestAnimationFrame(done);
        })""",
        time_s,
    )


def runner(page, script):
    """What a script gives, with the first replay's player as `it`."""
    return page.locator(".replay").first.evaluate(f"(root) => ((it) => {script})(root.player)")


def drawn(page):
    """The pixel of each thing that the map last drew, by id."""
    return dict(runner(page, "it.map.targets.map((one) => [one.thing.id, [one.x, one.y]])"))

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

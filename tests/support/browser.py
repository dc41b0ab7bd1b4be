"""A real headless Chromium, which talks to no host."""

import os
import shutil
from contextlib import contextmanager

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1400,1100"),
)


def _programs():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None), shutil.which("chromedriver")


def missing():
    """Why there is no browser, or None."""
    if not all(_programs()):
        return "no chromium and chromedriver on PATH: install chromium and chromium-driver"
    try:
        import selenium  # noqa: F401
    except ImportError:
        return "selenium is not installed: install the test extra"
    return None


@contextmanager
def chromium():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location, driver = _programs()
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


def find(browser, selector):
    return browser.find_element("css selector", selector)


def texts(browser, selector):
    script = "return Array.from(document.querySelectorAll(arguments[0]), one => one.textContent)"
    return browser.execute_script(script, selector)


def column(browser, number=1, table="events"):
    """The cells of the rows that are shown."""
    return texts(browser, f"#{table} tbody tr:not([hidden]) td:nth-child({number})")


def sort_by(browser, heading, table="events"):
    number = texts(browser, f"#{table} th").index(heading) + 1
    browser.execute_script(
        "arguments[0].click()", find(browser, f"#{table} th:nth-child({number})")
    )
    return column(browser, number, table)

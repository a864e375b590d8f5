"""A headless Chromium, and the few things that tests do with it."""

import os
import shutil
from contextlib import suppress

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver.common.by import By

from tests.support.processes import eventually

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


class Browser:
    def __init__(self, downloads):
        program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
        driver = shutil.which("chromedriver")
        if not (program and driver):
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium or chromedriver is not on PATH")
        options = webdriver.ChromeOptions()
        options.binary_location = program
        for flag in (*_FLAGS, *["--no-sandbox"] * (os.geteuid() == 0)):
            options.add_argument(flag)
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.downloads = downloads
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(driver))
        self.resize(1280)

    def resize(self, width, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def prefer(self, scheme):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def script(self, code, *arguments):
        return self.driver.execute_script(code, *arguments)

    def go(self, url):
        """As a link would, where that is possible: the chart library takes a second to load."""
        move = """if (!document.querySelector("#page") || !arguments[0].startsWith(location.origin + "/")) return false;
            history.pushState(null, "", arguments[0]); dispatchEvent(new PopStateEvent("popstate")); return true"""
        if not self.script(move, url):
            self.driver.get(url)

    def start_afresh(self):
        """Without the form that an earlier test has filled in."""
        self.driver.execute_async_script("""const done = arguments[0];
            if (!document.querySelector("#page")) return done();
            import(new URL("assets/form/draft.js", document.baseURI)).then(({ clear }) => done(clear()), done)""")

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return eventually(lambda: self.all(selector), 30)[0]

    @property
    def text(self):
        return self.script("return document.body.innerText")

    def sees(self, text):
        try:
            eventually(lambda: text in self.text, 30)
        except AssertionError:
            raise AssertionError(f"{text!r} is not in: {self.text}") from None

    def press(self, text):
        def pressed():
            with suppress(StaleElementReferenceException):
                for element in self.driver.find_elements(
                    By.XPATH, f'//main//*[self::button or self::summary or self::a][.="{text}"]'
                ):
                    if element.is_displayed() and element.is_enabled():
                        element.click()
                        return True
            return False

        eventually(pressed, 30)

    def traces(self):
        """Each series of each chart by name, once all are drawn."""
        eventually(
            lambda: self.script("return [...document.querySelectorAll('.chart')].every(c => c.querySelector('svg'))")
        )
        series = self.script(
            "return [...document.querySelectorAll('.chart')].flatMap(c => c.data.map(t => [t.name ?? '', t.x, t.y]))"
        )
        return {name: list(zip(x, y, strict=True)) for name, x, y in series}

    def table(self, name, part="tbody"):
        """The texts of the rows that it shows."""
        texts = "return [...arguments[0].rows].map(row => [...row.cells].map(cell => cell.innerText))"
        return self.script(texts, self.one(f"[data-table='{name}'] {part}"))

    def is_in_view(self, selector, *, scroll=False):
        """With `scroll`, after moving up or down to it, but not sideways."""
        check = """const [element, scrolls] = arguments;
            if (scrolls) scrollBy(0, element.getBoundingClientRect().top - 100);
            const box = element.getBoundingClientRect();
            return box.left >= 0 && box.right <= innerWidth && box.top >= 0 && box.bottom <= innerHeight"""
        return self.script(check, self.one(selector), scroll)

    def downloaded(self, name):
        eventually(lambda: (self.downloads / name).exists() and (self.downloads / name).stat().st_size)
        return (self.downloads / name).read_text(encoding="utf-8-sig")

    def faults(self):
        """Script errors and breaches of the policy since the last call. Refused requests are left out."""
        entries = self.driver.get_log("browser")
        return [entry["message"] for entry in entries if entry["level"] == "SEVERE" and entry["source"] != "network"]

    def overflows(self):
        return self.script("return document.documentElement.scrollWidth > document.documentElement.clientWidth")

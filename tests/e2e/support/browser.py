"""Headless Chromium, driven by what a person sees: labels, buttons and links."""
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from .driver import ENV
from .responses import CHECKOUT
from .waiting import eventually

AXE = CHECKOUT / "build/axe.min.js"
OPTIONS = ["--headless=new", "--disable-gpu", "--disable-background-networking", "--no-first-run",
           "--disable-component-update", "--disable-dev-shm-usage", "--no-proxy-server",
           "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--window-size=1200,900"]
RUN_AXE = """
    const [done] = arguments;
    axe.run({resultTypes: ["violations"]}).then(result => done(result.violations
        .filter(found => ["serious", "critical"].includes(found.impact))
        .map(found => `${found.id}: ${found.nodes[0].html} ${found.nodes[0].failureSummary}`)),
        error => done([String(error)]));"""


def on_path(program):
    return shutil.which(program) or pytest.fail(f"{program} is not on the PATH: run make test")


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = on_path("chromium")
        for option in OPTIONS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(option)
        options.ignore_local_proxy_environment_variables()
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(on_path("chromedriver"), env=ENV),
                                       options=options)
        self.script = self.driver.execute_script

    def close(self):
        self.driver.quit()

    def open(self, url):
        self.driver.get(url)

    def text(self, selector="main"):
        return self.script("return document.querySelector(arguments[0])?.textContent ?? ''",
                           selector)

    def await_text(self, wanted):
        eventually(lambda: wanted in self.text(), f"the page shows {wanted!r}")

    def find(self, xpath):
        found = self.driver.find_elements(By.XPATH, xpath)
        assert found, f"no {xpath} in: {self.text('body')}"
        return found[0]

    def field(self, label):
        labels = f"//label[starts-with(normalize-space(), '{label}')]"
        return self.find(f"{labels}//input | //*[@id = {labels}/@for]"
                         f" | //input[starts-with(@aria-label, '{label}')]")

    def fill(self, label, value):
        field = self.field(label)
        field.clear()
        field.send_keys(value)

    def click(self, label, within="//main"):
        """Click the first link or button whose text starts so, and wait for the next page."""
        self.script("window.isOld = true")
        self.find(f"{within}//*[self::a or self::button]"
                  f"[starts-with(normalize-space(), '{label}')]").click()
        eventually(lambda: self.script("return !window.isOld && document.readyState == 'complete'"),
                   f"{label!r} leads to a page")

    def policy_violations(self):
        """What the Content-Security-Policy has blocked since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if "Content Security Policy" in entry["message"]]

    def accessibility_faults(self):
        """axe-core's serious and critical findings: dark on a phone, and light on a desktop."""
        assert AXE.is_file(), "axe-core is missing: run `make build/axe.min.js`, which needs npm"
        self.script(AXE.read_text())
        faults = []
        for scheme, width in [("dark", 390), ("light", 1200)]:
            self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})
            self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
                {"name": "prefers-color-scheme", "value": scheme},
                {"name": "prefers-reduced-motion", "value": "reduce"}]})
            faults += [f"{scheme}: {fault}" for fault in self.driver.execute_async_script(RUN_AXE)]
        return faults

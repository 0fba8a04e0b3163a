# SPDX-License-Identifier: GPL-3.0-or-later
"""The page in Chromium."""

import re
import shutil
import subprocess

import pytest
from gnuradio.lora_dts.web import app
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import Select, WebDriverWait


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in (
        "headless",
        "no-sandbox",  # CI runs as root.
        "disable-gpu",
        "disable-dev-shm-usage",
        "disable-background-networking",
        "no-proxy-server",
        "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    options.add_experimental_option(
        "mobileEmulation", {"deviceMetrics": {"width": 360, "height": 740}}
    )
    driver = shutil.which("chromedriver")
    assert driver, "needs chromium-driver; Selenium would try to download one"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "*")
        with webdriver.Chrome(service=Service(driver), options=options) as made:
            yield made


class Page:
    def __init__(self, browser, url):
        self.browser, self.url = browser, url
        browser.get_log("browser")
        browser.get(url)

    def value(self, expression):
        return self.browser.execute_script(f"return {expression}")

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll('{selector}')].map((e) => e.textContent)")

    def drawn(self, chart, dataset=0):
        data = f"Chart.getChart('{chart}')?.data.datasets[{dataset}]?.data"
        return self.value(f"{data}?.map((point) => point.y)")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def until(self, condition):
        return WebDriverWait(self.browser, 60, 0.1).until(lambda _: condition())


@pytest.fixture
def opened(browser, server):
    yield lambda: Page(browser, server.url)
    browser.get("about:blank")


def test_every_part_shows_the_station_on_a_phone_and_nothing_comes_from_elsewhere(opened, view):
    page = opened()
    assert page.until(lambda: page.drawn("telemetry-chart"))[-1] == 8.59
    Select(page.find("#telemetry-field")).select_by_visible_text("temp, °C")
    page.until(lambda: page.drawn("telemetry-chart")[-1] == -59)
    measured_khz = page.until(lambda: page.drawn("doppler-chart"))
    assert measured_khz == pytest.approx([frame["freq_offset_hz"] / 1e3 for frame in view.stored])
    assert page.texts("#fit") == ["60 frames. Measured minus predicted: mean 300 Hz, spread 0 Hz."]
    assert page.until(lambda: page.drawn("spectrum"))[1] == -60
    marker = page.find("#sky .satellite")  # It is due east, half way up.
    assert [round(float(marker.get_dom_attribute(key))) for key in ("cx", "cy")] == [50, 0]
    assert page.texts("#coming td")[1:] == ["up, 6 min left", "45°", "436.700"]
    assert page.find("#simulated").is_displayed()

    page.until(lambda: page.texts("summary"))
    page.find("summary").click()
    assert page.value("document.documentElement.scrollWidth") == 360
    loaded = page.value("performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert loaded and all(name.startswith(page.url) for name in loaded)
    assert page.browser.get_log("browser") == []


def test_frames_arrive_and_names_and_payloads_stay_text(opened, view):
    page = opened()
    page.until(lambda: len(page.texts("summary")) == 25)
    page.find("summary").click()
    odd = view.odd_name
    view.hear(
        0, satellite=odd, certain=False, payload=odd.encode().hex(), telemetry={"a_text": odd}
    )
    view.hear(0, satellite="unknown", payload="", crc="bad")
    view.faults = [{"part": odd, "message": odd, "since_utc": "2026-03-01T20:00:00Z"}]
    page.until(lambda: page.texts("#faults li") and "bad CRC" in page.texts("summary")[0])
    assert odd in page.texts("summary")[1] and "sender not certain" in page.texts("summary")[1]
    assert page.texts("#faults b") == [f"{odd}: "] and page.texts("h1") == [odd]
    assert page.value("document.images.length") == 0
    assert page.find("details[open]").get_dom_attribute("data-id") == "60"
    for count in (50, 62):
        page.find("#older").click()
        page.until(lambda count=count: len(page.texts("summary")) == count)
    assert not page.find("#older").is_displayed()
    page.until(lambda: len(page.texts("#frames-satellite option")) == 3)
    Select(page.find("#frames-satellite")).select_by_index(1)
    page.until(lambda: len(page.texts("summary")) == 1)


def test_it_says_when_it_has_no_charts_and_when_the_station_is_gone(opened, server, monkeypatch):
    monkeypatch.setattr(app, "find_chart_library", lambda: None)
    page = opened()
    page.until(lambda: page.texts("summary"))
    assert "install libjs-chart.js" in page.texts("#faults li")[0]
    server.close()
    page.until(lambda: page.texts("#state") == ["No answer"])


def test_the_demo_fills_the_page_and_the_metrics(browser, lora_dts_command):
    command = [*lora_dts_command, "station", "--demo", "--web", "127.0.0.1:0"]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as station:
        try:
            page = Page(
                browser, next(line for line in station.stderr if "http" in line).split()[-1]
            )
            page.until(lambda: page.drawn("doppler-chart") and page.drawn("telemetry-chart"))
            page.until(lambda: page.drawn("spectrum") and page.texts("summary"))
            assert "Norb" in page.texts("summary")[0] and "simulated" in page.texts("summary")[0]
            assert {"Norbi", "Norby-2"} <= set(page.texts("#sky .name"))
            assert not re.search("NaN|undefined|null", page.value("document.body.innerHTML"))
            assert page.texts("#faults li") == page.browser.get_log("browser") == []
            assert 'frames_total{satellite="Norb' in page.value(
                "fetch('metrics').then((reply) => reply.text())"
            )
        finally:
            browser.get("about:blank")
            station.terminate()
            station.communicate()
    assert station.returncode == 0

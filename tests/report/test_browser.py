"""The report as headless Chromium sees it."""

import json
import os
import shutil

import pytest

from tests.report.rows import HOSTILE, check, experiment, guardrail, hostile, result, together
from tightlift.report.page import render

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("Chromium and chromedriver are not both on the PATH")
    webdriver = pytest.importorskip("selenium.webdriver", reason="selenium, which drives Chromium, is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given the driver's path, selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


@pytest.fixture(scope="module")
def html():
    ended = [
        experiment(result(), experiment_id=f"old_{number}", status="ended", outcome="done", days=1)
        for number in range(4)
    ]
    broken = experiment(result(), checks=[check("fail")])
    guarded = experiment(result(), guardrail(0.0, "unknown", 0.05), experiment_id="50% off / é")
    return render(together(hostile(" ".join(HOSTILE)), broken, guarded, *ended))


def visit(browser, file, html, width=1200):
    """What the page wrote to the console, and what it asked for besides itself."""
    file.write_text(html, encoding="utf-8")
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get("about:blank")
    for log in ("browser", "performance"):
        browser.get_log(log)
    browser.get(file.as_uri())
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"}
    return browser.get_log("browser"), {url for url in asked - {file.as_uri()} if not url.startswith("data:")}


def test_it_opens_with_no_console_error_and_no_request(browser, html, tmp_path):
    assert visit(browser, tmp_path / "report.html", html) == ([], set())
    assert browser.execute_script("return document.scripts.length") == 0


def test_that_check_notices_an_error_and_a_request(browser, tmp_path):
    errors, requests = visit(browser, tmp_path / "leaky.html", '<img src="missing.png">')
    assert errors
    assert requests == {(tmp_path / "missing.png").as_uri()}


def test_a_small_phone_needs_no_sideways_scroll_and_can_read_the_charts(browser, html, tmp_path):
    visit(browser, tmp_path / "report.html", html, width=340)
    overflow, font_sizes = browser.execute_script("""
        document.querySelectorAll('details').forEach(fold => fold.open = true);
        const page = document.documentElement;
        const labels = [...document.querySelectorAll('svg text')].filter(label => label.checkVisibility());
        return [page.scrollWidth - page.clientWidth, labels.map(label => 12 * label.getScreenCTM().a)];
    """)
    assert overflow == 0
    assert min(font_sizes) >= 11


def test_an_old_experiment_appears_when_its_link_is_followed(browser, html, tmp_path):
    visit(browser, tmp_path / "report.html", html)
    section = browser.find_element("css selector", ".folded")
    assert not section.is_displayed()
    browser.find_element("css selector", "nav summary").click()
    browser.find_element("link text", "old_3").click()
    assert section.is_displayed()


def test_a_link_to_an_awkward_id_lands_and_a_metric_opens_on_its_trend(browser, html, tmp_path):
    visit(browser, tmp_path / "report.html", html)
    browser.find_element("link text", "50% off / é").click()
    trend = browser.find_element("css selector", ":target .unknown + .behind .trend")
    assert not trend.is_displayed()
    browser.find_element("css selector", ":target summary.unknown").click()
    assert trend.is_displayed()

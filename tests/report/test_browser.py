"""The report in headless Chromium."""

import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By


@pytest.fixture(scope="module")
def page(hostile, tmp_path_factory):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    driver = shutil.which("chromedriver")
    if not browser or not driver:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs chromium and chromedriver on PATH (apt install chromium chromium-driver)")
    path = tmp_path_factory.mktemp("report") / "qc.html"
    hostile.report(path)

    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    for flag in (
        "--headless=new",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    # Given the driver's path, selenium does not go looking for one to download.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as window:
        window.set_window_size(1200, 900)
        window.get("about:blank")
        window.get_log("performance")
        window.get(path.as_uri())
        yield window


def column(page, index):
    script = (
        "return [...document.querySelectorAll('#samples tbody tr')].map(r => r.cells[%d].innerText)"
    )
    return page.execute_script(script % index)


def sort_by(page, title):
    buttons = page.find_elements(By.CSS_SELECTOR, "#samples button")
    index = [button.text for button in buttons].index(title)
    buttons[index].click()
    return column(page, index)


def test_names_stay_text(page, hostile):
    assert page.title != "ran"
    assert len(page.find_elements(By.TAG_NAME, "script")) == 2
    assert not page.find_elements(By.CSS_SELECTOR, "b, i, [onerror]")
    expected = {name.replace("\x1b", r"\x1b") for name in hostile.table.index}
    assert set(column(page, 0)) == expected


def test_nothing_is_fetched_or_blocked_and_every_plot_shows(page, hostile):
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    urls = {request["request"]["url"] for request in sent}
    assert {url for url in urls if not url.startswith("data:")} == {page.current_url}
    assert page.get_log("browser") == []
    shown = page.execute_script("return [...document.images].map(i => i.naturalWidth > 0)")
    assert len(shown) >= 4 and all(shown)


def test_numbers_sort_as_numbers_with_blanks_last(page, hostile):
    depths = [int(text.replace(",", "")) for text in sort_by(page, "Depth")]
    assert depths == sorted(hostile.table["depth"])
    rising = sort_by(page, "Score")
    assert rising[:-2] == sorted(rising[:-2], key=float) and rising[-2:] == ["", ""]
    assert sort_by(page, "Score") == [*rising[-3::-1], "", ""]


def test_text_and_verdicts_sort(page):
    controls = [name for name in sort_by(page, "Sample") if name.startswith("control")]
    assert controls == sorted(controls)
    verdicts = sort_by(page, "Verdict")
    assert verdicts == sorted(verdicts, key=["outlier", "suspect", "untested", "ok"].index)

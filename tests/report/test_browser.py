"""The report in headless Chromium."""

import json
import os
import shutil

import anndata
import numpy as np
import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import dodpy

AWKWARD = "</script><b>run</b>"


@pytest.fixture(scope="module")
def window():
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    driver = shutil.which("chromedriver")
    if not browser or not driver:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs chromium and chromedriver on PATH (apt install chromium chromium-driver)")

    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    for flag in (
        "--headless=new",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    # Given the driver's path, selenium does not go looking for one to download.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as window:
        window.set_window_size(1200, 900)
        yield window


def show(window, result, folder):
    result.report(folder / "qc.html")
    window.get("about:blank")
    window.get_log("performance")
    window.get((folder / "qc.html").as_uri())
    return window


@pytest.fixture(scope="class")
def page(window, hostile, tmp_path_factory):
    return show(window, hostile, tmp_path_factory.mktemp("report"))


@pytest.fixture(scope="module", params=[24, 500])
def study(request):
    """Counts in two conditions and three runs. Sample 5 is noisy, and sample 7 shallow."""
    n, generator = request.param, np.random.default_rng(0)
    means = generator.lognormal(5, 1, 400) * generator.lognormal(0, 0.2, (n, 400))
    means[5] *= generator.lognormal(0, 1, 400)
    means[7] /= 12
    obs = pd.DataFrame(
        {"condition": np.resize(["a", "b"], n), AWKWARD: np.resize(["r1", "r2", AWKWARD], n)},
        index=[f"s{row}" for row in range(n)],
    )
    adata = anndata.AnnData(generator.poisson(means), obs=obs)
    return adata, dodpy.detect(adata, groups="condition")


@pytest.fixture(scope="class")
def plots(window, study, tmp_path_factory):
    return show(window, study[1], tmp_path_factory.mktemp("report"))


def point_at(page, selector, across=0.5, down=0.5):
    """Move the mouse to that place in an element, and return the lines that appear."""
    x, y = page.execute_script(
        """const [selector, across, down] = arguments;
        const element = document.querySelector(selector);
        element.scrollIntoView({block: "center"});
        const box = element.getBoundingClientRect();
        return [box.left + across * box.width, box.top + down * box.height];""",
        selector,
        across,
        down,
    )
    page.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": x, "y": y})
    return page.find_element(By.ID, "tip").text.splitlines()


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


class TestAwkwardNames:
    def test_names_stay_text(self, page, hostile):
        assert page.title != "ran"
        assert len(page.find_elements(By.TAG_NAME, "script")) == 2
        assert not page.find_elements(By.CSS_SELECTOR, "b, i, [onerror]")
        expected = {name.replace("\x1b", r"\x1b") for name in hostile.table.index}
        assert set(column(page, 0)) == expected

    def test_nothing_is_fetched_or_blocked_and_every_plot_shows(self, page, hostile):
        events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
        sent = [
            event["params"] for event in events if event["method"] == "Network.requestWillBeSent"
        ]
        urls = {request["request"]["url"] for request in sent}
        assert {url for url in urls if not url.startswith("data:")} == {page.current_url}
        assert page.get_log("browser") == []
        shown = page.execute_script("return [...document.images].map(i => i.naturalWidth > 0)")
        assert len(shown) >= 4 and all(shown)

    def test_numbers_sort_as_numbers_with_blanks_last(self, page, hostile):
        depths = [int(text.replace(",", "")) for text in sort_by(page, "Depth")]
        assert depths == sorted(hostile.table["depth"])
        rising = sort_by(page, "Score")
        assert rising[:-2] == sorted(rising[:-2], key=float) and rising[-2:] == ["", ""]
        assert sort_by(page, "Score") == [*rising[-3::-1], "", ""]

    def test_text_and_verdicts_sort(self, page):
        controls = [name for name in sort_by(page, "Sample") if name.startswith("control")]
        assert controls == sorted(controls)
        verdicts = sort_by(page, "Verdict")
        assert verdicts == sorted(verdicts, key=["outlier", "suspect", "untested", "ok"].index)


class TestPlots:
    def test_a_column_recolours_every_plot_and_the_legend(self, plots, study):
        Select(plots.find_element(By.TAG_NAME, "select")).select_by_visible_text(AWKWARD)
        fills = plots.execute_script(
            """return [...document.querySelectorAll('[data-row]')].map(
            mark => [+mark.dataset.row, getComputedStyle(mark.querySelector('use, path')).fill])"""
        )
        legend = plots.execute_script(
            """return [...document.querySelectorAll('.legend:not([hidden]) .level')].map(
            level => [level.innerText, getComputedStyle(level.firstChild).backgroundColor])"""
        )
        levels, colours = study[0].obs[AWKWARD].tolist(), dict(legend)
        # The PCA, the depths and the distributions.
        assert len(fills) == 3 * len(levels) and len(set(colours.values())) == 3
        assert all(fill == colours[levels[row]] for row, fill in fills)
        assert not plots.find_elements(By.TAG_NAME, "b") and plots.get_log("browser") == []

    def test_pointing_names_a_sample_and_marks_it_in_every_plot(self, plots):
        Select(plots.find_element(By.TAG_NAME, "select")).select_by_visible_text("condition")
        assert point_at(plots, "[data-row='5']") == ["s5 (outlier)", "condition: b"]
        marked = plots.find_elements(By.CLASS_NAME, "pointed")
        assert [mark.get_attribute("data-row") for mark in marked] == ["5"] * 3
        assert point_at(plots, "#plots > figure [data-row='20']") == ["s20 (ok)", "condition: a"]
        assert point_at(plots, "h1") == []

    def test_the_heatmap_tells_the_pair_and_its_annotations(self, plots, study):
        adata, result = study
        names = list(adata.obs_names[result._diagnostics.delta_rows])
        first, second, r = point_at(plots, "#cells", 0.305, 0.805)
        expected = result._diagnostics.correlations[names.index(first), names.index(second)]
        assert first != second and r == f"r = {expected:.3f}"
        sample, level = point_at(plots, "#tracks", 0.305, 0.05)
        assert sample.split()[0] == second
        assert level == f"condition: {adata.obs['condition'][second]}"

    def test_a_suspect_is_folded_until_its_link_is_followed(self, plots):
        folded = plots.find_element(By.XPATH, "//*[@id='findings']//li[strong='s7']")
        assert not folded.is_displayed()
        plots.find_element(By.XPATH, "//header/p[contains(., 's7')]/a").click()
        assert folded.is_displayed()

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dodpy
from dodpy._compare import bridge
from dodpy._compare.bridge import methods, session
from dodpy._compare.competitors.aqm import aqm
from dodpy._compare.competitors.zk import zk
from dodpy.datasets import simulate

X = simulate(n=14, p=200, n_outliers=2, s_mu=0.6)[0].to_numpy()

# Debian has neither package. These answer in the real ones' form, and only to the real arguments.
STAND_INS = {
    "mvoutlier": """pcout <- function(x) {
        if (any(apply(x, 2, stats::mad) == 0)) stop("More than 50% equal values")
        print("chatter")
        weight <- ifelse(x[, 1] == max(x[, 1]), 0.04, 0.9)
        list(wfinal01 = round(weight + 0.25), wfinal = weight)
    }""",
    "Rfast": """rmdp <- function(y) {
        if (nrow(y) == 5) stop("no subset")
        dis <- if (nrow(y) == 6) rep(NaN, 6) else y[, 2]
        list(runtime = 0, dis = dis, wei = dis < max(dis))
    }""",
}


def r(code):
    import rpy2.rinterface

    return rpy2.rinterface.evalr(code)


@pytest.fixture(scope="module")
def stand_ins(need_r, tmp_path_factory):
    need_r()
    library, sources = tmp_path_factory.mktemp("library"), tmp_path_factory.mktemp("sources")
    for name, code in STAND_INS.items():
        (sources / name / "R").mkdir(parents=True)
        (sources / name / "R" / "code.R").write_text(code)
        (sources / name / "NAMESPACE").write_text('exportPattern(".")\n')
        (sources / name / "DESCRIPTION").write_text(f"Package: {name}\nVersion: 0.0\n")
    install = ["R", "CMD", "INSTALL", "--no-test-load", "--no-docs", "-l", library, *STAND_INS]
    subprocess.run(install, cwd=sources, check=True, capture_output=True)
    for name in STAND_INS:
        r("loadNamespace")(name, str(library))
    yield
    for name in STAND_INS:
        r("unloadNamespace")(name)


@pytest.mark.parametrize("statistic", ["dod", "dog"])
def test_transcription_gives_the_scores_of_the_core(need_r, statistic):
    need_r()
    theirs, _ = session.call("outlyingness", X - X.mean(axis=0), statistic=statistic)
    np.testing.assert_allclose(dodpy.scores(X + 7, statistic=statistic), theirs, rtol=1e-9)


@pytest.mark.parametrize("method", ["dod1", "dog1"])
def test_transcription_clusters_like_the_core(need_r, method):
    need_r()
    found = set()
    for seed in range(20):
        data = simulate("MA", n=20, p=200, n_outliers=seed % 3, rng=seed)[0].to_numpy()
        ours = dodpy.detect(data, method=method).table["outlier"]
        np.testing.assert_array_equal(bridge.flag(f"r:{method}", data, seed=seed)[0], ours)
        found.add(ours.any())
    assert found == {True, False}


@pytest.mark.parametrize("method", ["dod2", "dod3", "dog2", "dog3"])
def test_transcription_rotates_like_the_core(need_r, method):
    need_r()
    result = dodpy.detect(X, method=method, n_rotations=3000)
    null, _ = session.call(
        "rotated_statistics", X - X.mean(axis=0), statistic=method[:3], rotations=200
    )
    null, alpha = (null, 0.05) if method[3] == "2" else (null.reshape(200, -1).max(axis=1), 0.7)
    assert np.mean(null > result.threshold) == pytest.approx(alpha, abs=alpha / 8 + 0.01)
    ratio = (result.table["score"] / result.threshold).to_numpy()
    clear = np.abs(ratio - 1) > 0.15
    flags, _ = bridge.flag(f"r:{method}", X, seed=0, rotations=100)
    np.testing.assert_array_equal(flags[clear], ratio[clear] > 1)


@pytest.mark.parametrize("method", ["r:pcahubert", "r:pcagrid"])
def test_rrcov_flags_are_the_right_way_round(need_r, method):
    need_r(method)
    data = np.random.default_rng(0).normal(size=(60, 5))
    data[7] += 15
    flags, _ = bridge.flag(method, data, seed=0)
    assert flags[7] and flags.sum() < 15


def test_zk_and_aqm_equal_their_r_forms(need_r):
    need_r("r:zk")
    whisker = r("""function(v, n) {
        s <- rowSums(as.matrix(dist(matrix(v, n, byrow = TRUE), "manhattan")))
        s > boxplot.stats(s)$stats[4] + 1.5 * diff(fivenum(s)[c(2, 4)])
    }""")
    vector = session._rinterface().FloatSexpVector
    generator = np.random.default_rng(0)
    for n in range(9, 40):
        data = generator.standard_t(3, size=(n, 8))
        np.testing.assert_array_equal(zk(data), bridge.flag("r:zk", data, seed=0)[0])
        np.testing.assert_array_equal(aqm(data), list(whisker(vector(data.ravel().tolist()), n)))


def test_pcout_adapter_drops_flat_genes_and_prints_nothing(stand_ins, capfd):
    flags, warnings = bridge.flag("r:pcout", np.c_[np.zeros(len(X)), X], seed=0)
    assert np.flatnonzero(flags).tolist() == [X[:, 0].argmax()]
    assert warnings == ["left out the genes whose MAD is zero (1)."]
    assert capfd.readouterr() == ("", "")


def test_rmdp_adapter(stand_ins):
    assert np.flatnonzero(bridge.flag("r:rmdp", X, seed=0)[0]).tolist() == [X[:, 1].argmax()]
    with pytest.raises(ValueError, match="R stopped with: no subset"):
        bridge.flag("r:rmdp", X[:5], seed=0)
    with pytest.raises(ValueError, match="did not give every sample a verdict"):
        bridge.flag("r:rmdp", X[:6], seed=0)


def test_seed_decides_and_the_session_keeps_its_own_state(need_r):
    need_r()
    expected = list(r("set.seed(5); runif(2)"))
    r("set.seed(5); sweep <- function(...) stop('shadowed')")
    draws = [
        session.call("rotated_statistics", X, seed=seed, statistic="dod", rotations=1)[0]
        for seed in (1, 1, 2)
    ]
    assert list(r("rm(sweep); runif(2)")) == expected
    assert (draws[0] == draws[1]).all() and (draws[0] != draws[2]).all()


def test_missing_package_gives_the_command(need_r, monkeypatch):
    need_r()
    monkeypatch.setitem(methods._PACKAGES, "r:rmdp", "notInstalled")
    with pytest.raises(bridge.RUnavailableError, match=r'install.packages\("notInstalled"\)'):
        bridge.flag("r:rmdp", X, seed=0)


@pytest.mark.parametrize(
    ("has_r", "message"), [(False, "apt-get install r-base"), (True, 'pip install "rpy2')]
)
def test_missing_r_or_rpy2_gives_the_command(monkeypatch, has_r, message):
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setattr(session.shutil, "which", lambda name: name if has_r else None)
    monkeypatch.setitem(sys.modules, "rpy2.rinterface", None)
    with pytest.raises(bridge.RUnavailableError, match=message):
        session._rinterface.__wrapped__()


def test_wrong_r_home_is_explained(need_r, tmp_path):
    need_r()
    code = "from dodpy._compare import bridge; bridge.require('r:dod3')"
    env = {**os.environ, "R_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert "RUnavailableError" in done.stderr and "R RHOME" in done.stderr


def test_r_scripts_pass_lintr(need_r):
    need_r()
    code = """
        if (!requireNamespace("lintr", quietly = TRUE)) quit(status = 77)
        width <- lintr::line_length_linter(100)
        lints <- lintr::lint_dir(linters = lintr::linters_with_defaults(line_length_linter = width))
        print(lints)
        quit(status = length(lints) > 0)
    """
    folder = Path(bridge.__file__).parent
    done = subprocess.run(["Rscript", "-e", code], cwd=folder, capture_output=True, text=True)
    if done.returncode == 77 and os.environ.get("CI") != "true":
        pytest.skip("lintr is not installed")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("path", [None, "/opt/mine"])
def test_starting_r_leaves_the_library_path_of_child_processes_alone(need_r, path):
    need_r()
    code = (
        "import os; from dodpy._compare.bridge import session; session.start();"
        "os.system('echo ${LD_LIBRARY_PATH-None}')"
    )
    env = {key: value for key, value in os.environ.items() if key != "LD_LIBRARY_PATH"}
    env |= {"LD_LIBRARY_PATH": path} if path else {}
    run = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert run.stdout.strip() == str(path), run.stderr

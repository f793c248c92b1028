"""The suite that holds `weight` against limma."""

import shutil
import subprocess

import numpy as np
import pytest

from dodpy.bench import weights
from dodpy.bench.experiments import Experiment


@pytest.fixture(scope="module")
def study():
    """Counts of 8 + 8 samples. A fifth of the genes change, and the first sample is noisy."""
    rscript = shutil.which("Rscript")
    if (
        not rscript
        or subprocess.run([rscript, "-e", "library(edgeR)"], capture_output=True).returncode
    ):
        pytest.skip("needs R with edgeR")
    rng, groups = np.random.default_rng(0), np.repeat(["a", "b"], 8)
    noise = np.r_[1, rng.uniform(0.1, 0.2, 15)][:, None] * rng.normal(size=(16, 500))
    changes = np.outer(groups == "b", np.r_[np.resize([-1, 1], 100), np.zeros(400)])
    counts = rng.poisson(np.exp(rng.normal(6, 1, 500) + changes + noise)).astype(float)
    return Experiment("invented", "whole", "alarm", counts, groups, np.arange(16) == 0)


def test_the_weights_agree_with_limmas(study):
    found = weights.agreement([study]).iloc[0]
    assert min(found["correlation"], found["after voom"]) > 0.98
    assert found["spread"] == pytest.approx(found["limma's spread"], rel=0.1)


def test_weights_recover_what_a_noisy_replicate_hides(study):
    found = weights.recovery(study, draws=1).set_index(["size", "action"])
    assert found["changed"].between(100, 120).all()
    recovered = found.loc["3+3", "recovered"]
    assert recovered["no action"] < 50 < 90 < recovered["weight"]
    assert (found["false"] < 15).all()


def test_a_missing_r_is_named(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with pytest.raises(ValueError, match="needs R with limma"):
        weights.agreement([])

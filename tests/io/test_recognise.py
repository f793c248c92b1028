"""The choice of transform, on real studies and on invented values."""

import json

import numpy as np
import pandas as pd
import pytest

from dodpy._prepare.recognise import are_cell_counts, recognise

RNG = np.random.default_rng(0)
INTENSITIES = np.exp(RNG.normal(12, 2, 800) + RNG.normal(0, 0.3, (8, 800)))
COUNTS = RNG.poisson(np.exp(RNG.normal(3, 2.5, 2000) + RNG.normal(0, 0.3, (8, 2000)))).astype(float)
SHARES = COUNTS / COUNTS.sum(axis=1, keepdims=True)
GAPS = RNG.random(INTENSITIES.shape) < 0.2


def to_digits(values, digits):
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)


KINDS = {
    "whole intensities": (np.rint(INTENSITIES), "log"),
    "intensities to five digits": (to_digits(INTENSITIES / 10, 5), "log"),
    "weak intensities to four digits": (to_digits(INTENSITIES / 200, 4), "log"),
    "whole intensities with zeros": (np.where(GAPS, 0, np.rint(INTENSITIES)), "log"),
    "intensities in a large unit": (INTENSITIES / INTENSITIES.max() * 30, "log"),
    "intensities below 1, with gaps": (np.where(GAPS, np.nan, INTENSITIES / 1e10), "log"),
    "percentages": (100 * SHARES, "log"),
    "some of the percentages": (100 * SHARES[:, ::3], "log"),
    "proportions": (SHARES, "log"),
    "filtered counts": (COUNTS[:, COUNTS.min(axis=0) > 50], "counts"),
    "log-CPM": (np.log2(1e6 * SHARES + 0.5), "none"),
    "log1p of a small panel": (np.log1p(1e4 * SHARES[:, :40]), "none"),
    "stabilised counts": (np.arcsinh(np.sqrt(COUNTS / 20)) * 2.9 + 4, "none"),
    "betas, mostly unmethylated": (1 / (1 + 3e6 / INTENSITIES), "none"),
    "betas of a few sites": (RNG.beta(0.2, 2, (8, 60)), "none"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_kinds_of_values(kind):
    values, expected = KINDS[kind]
    assert recognise(values, None)[0] == expected


def probe(values):
    return values[:: -(-len(values) // 100), :: -(-values.shape[1] // 2000)]


def test_every_study_whole_and_in_small_parts(data_dir):
    rng, wrong = np.random.default_rng(0), []
    for source in sorted(data_dir.glob("studies/*/source.json")):
        assay = json.loads(source.read_text())["assay"]
        logged = " log" in assay or "stabilised" in assay
        expected = "counts" if "counts" in assay else "none" if logged else "log"
        values = pd.read_csv(source.with_name("matrix.tsv.gz"), sep="\t", index_col=0).T
        values = values.to_numpy(float)
        n, p = values.shape
        parts = [values[rng.permutation(n)[:6]][:, rng.permutation(p)[:6000]] for _ in range(20)]
        found = {recognise(probe(part), None)[0] for part in [values, *parts]}
        if found != {expected}:
            wrong.append((source.parent.name, found))
        if expected == "counts":
            for total in (1e4, 1e6):
                logs = np.log2(total * values / values.sum(axis=1, keepdims=True) + 1)
                assert recognise(probe(logs), None)[0] == "none", source.parent.name
    assert not wrong


def forms_of(cells):
    """Each form of a matrix of cells, and whether it still holds counts."""
    rng = np.random.default_rng(0)
    totals = cells.sum(axis=1, keepdims=True)
    shares = cells / totals
    corrected = cells * rng.beta(12, 1.5, cells.shape)
    yield "raw", cells, True
    yield "less ambient RNA", corrected, True
    yield "less a share of each cell", cells * rng.uniform(0.8, 1, totals.shape), True
    yield "estimated", np.where(rng.random(cells.shape) < 0.4, cells * 0.37, cells), True
    for total in (1, np.median(totals), totals.min(), 1e4, 1e6):
        yield f"to {total}", shares * total, False
        yield f"to {total}, logged", np.log1p(shares * total), False
    yield "rounded CPM", np.rint(shares * 1e6), False
    yield "corrected, then normalised", corrected / totals * np.median(totals), False
    yield "logged alone", np.log1p(cells), False
    yield "scaled", cells - cells.mean(axis=0), False


def misjudged(cells):
    return [
        (name, step)
        for name, values, expected in forms_of(cells)
        for step in (1, 5)
        if are_cell_counts(values[:, ::step]) != expected
    ]


def test_invented_cells():
    rng = np.random.default_rng(1)
    means = np.exp(rng.normal(-2, 1.5, 2000) + rng.normal(0, 0.5, (100, 1)))
    assert not misjudged(rng.poisson(means).astype(float))


def test_real_cells(data_dir):
    import anndata

    cells = anndata.read_h5ad(data_dir / "cells/kang.h5ad").X[::87]
    assert not misjudged(cells.toarray().astype(float))

"""What users assume: verdicts do not depend on order, on empty genes or on blocks."""

import numpy as np
import pandas as pd
import pytest

import dodpy


def experiment(seed, size=8, p=1500):
    """Counts with a swap, foreign genes and a noisy sample. Odd seeds log them."""
    rng, groups = np.random.default_rng(seed), np.repeat(list("abc"), size)
    base = rng.lognormal(4, 1.8, p)
    means = np.repeat(base * rng.lognormal(0, 0.4, (3, p)), size, axis=0)
    means[[0, size]] = means[[size, 0]]
    means[1, np.argsort(base)[:20]] += 500
    means[-1] *= rng.lognormal(0, 0.8, p)
    values = rng.poisson(rng.gamma(25, means / 25) * rng.uniform(0.5, 2, (len(means), 1)))
    if seed % 2:
        values = np.log2(1 + values / values.mean(axis=1, keepdims=True) * 300)
    frame = pd.DataFrame(values).add_prefix("g").rename(index="s{}".format)
    return frame, pd.Series(groups, frame.index)


CHANGES = {
    "samples": lambda x, g: (x.sample(frac=1, random_state=1), g),
    "genes": lambda x, g: (x.sample(frac=1, axis=1, random_state=1), g),
    "labels": lambda x, g: (x, g.sample(frac=1, random_state=1)),
    "zeros": lambda x, g: (x.reindex(columns=[*x, *range(6000)], fill_value=0), g),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("seed", range(4))
def test_nothing_changes(seed, change):
    x, groups = experiment(seed)
    before = dodpy.detect(x, groups=groups).table
    assert before["cause"][before["outlier"]].tolist() == ["label", "genes", "label", "distance"]
    x, groups = CHANGES[change](x, groups)
    after = dodpy.detect(x, groups=groups).table.loc[before.index]
    columns = ["verdict", "cause", "partner", "resembles", "score", "weight"]
    pd.testing.assert_frame_equal(after[columns], before[columns], rtol=0.02, atol=0.02)


@pytest.mark.parametrize("seed", range(2))
def test_blocks_keep_plain_findings(seed):
    x, groups = experiment(seed, size=60, p=600)
    tables = [dodpy.detect(x, groups=groups, block_size=size).table for size in (None, 60)]
    whole, blocked = (table["cause"][table["outlier"]].to_dict() for table in tables)
    assert whole == blocked == {"s0": "label", "s1": "genes", "s60": "label", "s179": "distance"}


def test_blocks_grow_until_every_group_fits():
    rng, groups = np.random.default_rng(0), np.arange(2001) % 25
    x = rng.normal(size=(2001, 200)) + 4 * (np.arange(200) // 8 == groups[:, None])
    groups[:5] += 10
    table = dodpy.detect(x, groups=groups).table
    assert table["resembles"][table["outlier"]].to_dict() == {i: str(i) for i in range(5)}
    codes = [note.code for note in dodpy.detect(x[:200], groups=groups[:200], block_size=40)._notes]
    assert "split_levels" in codes


def test_weights_are_unbiased_where_not_all_genes_are_kept(monkeypatch):
    x = np.random.default_rng(0).normal(size=(20, 20_000))
    x[0] *= 1.5
    expected = dodpy.detect(x).table["weight"][0]
    for name in "PANEL_ENTRIES", "WEIGHT_ENTRIES":
        monkeypatch.setattr(f"dodpy._prepare.gram.{name}", 80_000)
    assert dodpy.detect(x).table["weight"][0] == pytest.approx(expected, rel=0.07)

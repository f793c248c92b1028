"""Real studies, the small experiments that can be drawn from them, and faults to plant in those."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError

SIZES = ("whole", "3+3", "5+5", "10+10", "cohort")
MEASURES = (
    *("alarm", "others", "named", "misblamed", "label", "swap", "many"),
    *("mixture", "foreign", "noise", "stranger"),
)
_REPLICATES = {"3+3": 3, "5+5": 5, "10+10": 10}
_MOST_GENES = 6000


@dataclass(frozen=True)
class Experiment:
    study: str
    size: str
    fault: str
    """"alarm" if nothing was planted, as in a whole study."""
    values: np.ndarray
    groups: Any
    wrong: np.ndarray
    """The samples that the authors named, or that hold the planted fault."""
    covariates: pd.DataFrame | None = None
    genes: pd.Index | None = None
    rightly_labelled: np.ndarray | None = None
    """The `wrong` samples whose fault is no wrong label and no mixture, if there are any."""


def study_folders(data: str | Path) -> list[Path]:
    """The studies in `data`, or in its folder studies/."""
    for folder in Path(data), Path(data, "studies"):
        found = sorted(path.parent for path in folder.glob("*/source.json"))
        if found:
            return found
    raise InputError(f"{data} holds no studies; docs/developing.md has their layout.")


def whole_study(folder: Path) -> tuple[Experiment, pd.DataFrame]:
    """The study as its authors had it, and its sheet."""
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t", dtype=str)
    matrix = pd.read_csv(folder / "matrix.tsv.gz", sep="\t", index_col=0)
    terms = json.loads((folder / "source.json").read_text()).get("covariates_used")
    values, named = matrix[sheet["sample"]].to_numpy(float).T, sheet["bad"].eq("1").to_numpy(bool)
    groups, covariates = sheet["group"].to_numpy(), sheet[terms] if terms else None
    # A swapped sample is sound in itself, so it cannot stand in for a bad one.
    about = covariates, matrix.index.astype(str), named & sheet["fault"].ne("swap").to_numpy(bool)
    return Experiment(folder.name, "whole", "alarm", values, groups, named, *about), sheet


def experiments(
    folder: Path, draws: int, seed: int, *, planted: bool = True
) -> Iterator[Experiment]:
    """The whole study, then `draws` pairs of groups of each size, clean and with each fault.

    Last come cohorts of 10 to 30 samples of one group, alone and with a stranger from another.
    """
    whole, _ = whole_study(folder)
    yield whole
    rng = np.random.default_rng([seed, *folder.name.encode()])
    kept = np.sort(rng.permutation(whole.values.shape[1])[:_MOST_GENES])
    values, bad = whole.values[:, kept], whole.rightly_labelled
    genes = None if whole.genes is None else whole.genes[kept]
    names, counts = np.unique(whole.groups[~whole.wrong], return_counts=True)
    for size, k in _REPLICATES.items():
        large, labels = list(names[counts >= k]), np.repeat(["a", "b"], k)
        for _ in range(draws * (len(large) > 1)):
            pair = rng.choice(large, 2, replace=False)
            first, second = (
                rng.permutation(np.flatnonzero((whole.groups == name) & ~whole.wrong))
                for name in pair
            )
            clean = values[np.r_[first[:k], second[:k]]]
            cases = {"alarm": clean}
            if planted:
                cases |= _with_faults(clean, values[second[-1]], rng)
                if len(second) == k:
                    # With no sample to spare, these would hold a copy of another.
                    del cases["label"], cases["mixture"]
            if (named := np.flatnonzero(bad & (whole.groups == pair[0]))).size:
                cases["named"] = np.vstack([values[rng.choice(named)], clean[1:]])
            for fault, data in cases.items():
                faulty = {"alarm": [], "swap": [0, k], "many": [0, 1, 2, k, k + 1, k + 2]}
                wrong = np.isin(np.arange(2 * k), faulty.get(fault, [0]))
                right = wrong if fault in ("named", "foreign", "noise") else None
                yield Experiment(folder.name, size, fault, data, labels, wrong, None, genes, right)
    largest = whole.groups == names[counts.argmax()]
    for _ in range(draws * (counts.max() >= 10 and len(names) > 1)):
        rows = rng.permutation(np.flatnonzero(largest & ~whole.wrong))[: rng.integers(10, 31)]
        stranger = rng.choice(np.flatnonzero(~largest & ~whole.wrong))
        for fault, own in ("alarm", rows), ("stranger", np.r_[stranger, rows]):
            wrong = own == stranger
            yield Experiment(folder.name, "cohort", fault, values[own], None, wrong, None, genes)


def _with_faults(
    clean: np.ndarray, stranger: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Each fault in the first sample. `stranger` is a further sample of the second group."""
    k, logged = len(clean) // 2, np.nanmax(clean) < 40
    counts = np.mean(clean == np.rint(clean)) > 0.99
    own, other = (np.exp2(row) if logged else row for row in (clean[0], stranger))
    other = np.where(np.isnan(other), own, other * np.nansum(own) / np.nansum(other))

    traded = np.flatnonzero((rng.random(len(own)) < 0.03) & ~np.isnan(own))
    alien = own.copy()
    alien[traded] = own[rng.permutation(traded)]

    logs = clean[:k] if logged else np.log2(clean[:k] + 1)
    logs = logs[:, np.isfinite(logs).all(axis=0)]
    upper = logs[:, logs.mean(axis=0) >= np.median(logs.mean(axis=0))]
    spread = np.sqrt(np.var(upper - upper.mean(axis=1)[:, None], axis=0, ddof=1).mean())

    linear = {
        "mixture": 0.7 * own + 0.3 * other,
        "foreign": 0.9 * own + 0.1 * alien,
        "noise": own * np.exp2(1.5 * spread * rng.standard_normal(len(own))),
    }
    rows = {name: np.log2(row) if logged else row for name, row in linear.items()}
    rows = {"label": stranger} | {name: np.rint(r) if counts else r for name, r in rows.items()}
    cases = {name: np.vstack([row, clean[1:]]) for name, row in rows.items()}
    for name, number in [("swap", 1), ("many", 3)][: 1 + (k == 10)]:
        cases[name], moved = clean.copy(), np.r_[:number, k : k + number]
        cases[name][moved] = clean[np.roll(moved, number)]
    return cases


def outcomes(experiment: Experiment, called: np.ndarray) -> list[tuple[str, str, str, float]]:
    """Rows of study, size, measure and value for the samples that a rule `called`."""
    wrong, found = experiment.wrong, {}
    if experiment.fault == "alarm":
        found["alarm"] = called[~wrong].any()
    if experiment.size == "whole":
        found["others"] = called[~wrong].mean()
    if wrong.any():
        found["named" if experiment.size == "whole" else experiment.fault] = called[wrong].mean()
    return [(experiment.study, experiment.size, name, float(v)) for name, v in found.items()]


def rates(rows: list[tuple[str, str, str, float]], *, intervals: bool = False) -> pd.DataFrame:
    """Each size's mean over the studies, which all weigh the same.

    With `intervals`, each mean is text and has its 95% bootstrap interval over the studies.
    """

    def with_interval(values: pd.Series) -> str:
        means = np.random.default_rng(0).choice(values.to_numpy(), (4000, len(values))).mean(axis=1)
        return "{:.3f} ({:.2f}-{:.2f})".format(values.mean(), *np.quantile(means, [0.025, 0.975]))

    table = pd.DataFrame(rows, columns=["study", "size", "measure", "rate"])
    by_study = table.groupby(["size", "measure", "study"])["rate"].mean()
    means = (
        by_study.groupby(["size", "measure"]).agg(with_interval if intervals else "mean").unstack()
    )
    means = means.reindex(
        index=[size for size in SIZES if size in means.index],
        columns=[name for name in MEASURES if name in means],
    )
    return means.assign(studies=table.groupby("size")["study"].nunique()).reset_index(names="size")

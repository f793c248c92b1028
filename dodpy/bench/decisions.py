"""The help with decisions: what the sheet's cautions find and cost, and `impact` against limma."""

import cProfile
import pstats
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd
from anndata import AnnData

from .._analysis.factors import examine_sheet
from .._detect import detect
from .._result import Result
from .experiments import Experiment, study_folders, whole_study
from .timing import as_table
from .weights import _in_r

_RECORDED = ("batch", "donor")
_CAUTIONS = ("strong_factor", "confounded_batch")


def run(*, quick: bool, data: str) -> list[pd.DataFrame]:
    rng, factors, shuffled, costs, logged = np.random.default_rng(0), [], [], [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for folder in study_folders(data)[:: 10 if quick else 1]:
            study, sheet = whole_study(folder)
            sheet = sheet.set_index("sample").drop(columns=["bad", "fault"])
            result, cost = _profiled(study.values, sheet)
            factors += _recorded(study.study, result)
            costs.append(cost)
            if len(others := sheet.columns.drop("group")):
                shuffled.append(_false_cautions(study, sheet, others, 2 if quick else 20, rng))
            logged += [study] * (len(set(study.groups)) == 2)
        named = pd.DataFrame(factors, columns=["study", "column", "share", "pvalue", "named"])
        impacts = _against_limma(logged)
    strong = named[named["share"] >= 0.1].groupby("study")["named"].all()
    rows = [
        (
            f"a batch or donor of a tenth is named, in {len(strong)} studies",
            strong.mean(),
            ">= 0.9",
        ),
        (
            f"shuffled columns get a caution, in {len(shuffled)} studies",
            np.mean(shuffled),
            "<= 0.05",
        ),
        ("time that the cautions add to detect, median", np.median(costs), "<= 0.1"),
        ("the same, at most", max(costs), ""),
        ("greatest relative difference from limma", impacts["difference"].max(), "<= 0.1"),
    ]
    return [named, impacts, as_table(rows)]


def _detect(values: np.ndarray, sheet: pd.DataFrame) -> Result:
    return detect(AnnData(values, obs=sheet), groups="group")


def _profiled(values: np.ndarray, sheet: pd.DataFrame) -> tuple[Result, float]:
    """A result, and the least ratio in three runs of the time on the sheet to all other time."""
    ratios = []
    for _ in range(3):
        profile = cProfile.Profile(time.process_time, subcalls=False, builtins=False)
        result = profile.runcall(_detect, values, sheet)
        times = pstats.Stats(profile).get_stats_profile().func_profiles
        own = times[examine_sheet.__name__].cumtime
        ratios.append(own / (times[detect.__name__].cumtime - own))
    return result, min(ratios)


def _recorded(study: str, result: Result) -> list[tuple[Any, ...]]:
    said = " ".join(note.text for note in result._notes if note.code == "strong_factor")
    factors = result.factors.dropna()
    return [
        (study, name, factors.loc[name, "share"], factors.loc[name, "pvalue"], name in said)
        for name in factors.index.intersection(_RECORDED)
    ]


def _false_cautions(
    study: Experiment, sheet: pd.DataFrame, names: pd.Index, runs: int, rng: np.random.Generator
) -> float:
    """How often the recorded columns get a caution once each has been shuffled."""
    found = 0
    for _ in range(runs):
        shuffled = sheet.assign(**{name: rng.permutation(sheet[name]) for name in names})
        found += any(note.code in _CAUTIONS for note in _detect(study.values, shuffled)._notes)
    return found / runs


def _against_limma(studies: list[Experiment]) -> pd.DataFrame:
    """The changed genes in the logged values of studies with two groups, with their covariates."""
    ours, tasks = [], []
    for study in studies:
        values = study.values
        if np.nanmax(values) > 40:
            values = values[:, np.nanmedian(values, axis=0) > 0]
            values = np.log2(values / np.nansum(values, axis=1, keepdims=True) * 1e6 + 1)
        result = detect(values, groups=study.groups, covariates=study.covariates, transform="none")
        impact = result.impact().iloc[0]
        left_out = np.isin(np.arange(len(values)).astype(str), impact["left_out"].split(", "))
        terms = pd.DataFrame() if study.covariates is None else study.covariates.add_prefix("term")
        ours.append((study.study, *impact.iloc[:3]))
        tasks.append((values, terms.assign(group=study.groups, left_out=left_out.astype(int))))
    table = pd.DataFrame(ours, columns=["study", "all_samples", "without_outliers", "in_both"])
    theirs = pd.concat(_in_r("impact", tasks), ignore_index=True)
    difference = (table[theirs.columns] - theirs).abs() / theirs.clip(lower=1)
    return table.join(theirs.add_prefix("limma's ")).assign(difference=difference.max(axis=1))

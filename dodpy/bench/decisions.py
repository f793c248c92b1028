"""The help with decisions: what the sheet's cautions find and cost, and `impact` against limma."""

import time
import timeit
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from anndata import AnnData

from .._analysis import run as analysis
from .._analysis.factors import examine_sheet
from .._detect import detect
from .._result import Result
from .experiments import Experiment, study_folders, whole_study
from .timing import Row, as_table
from .weights import _in_r

_RECORDED = ["batch", "donor"]
_CAUTIONS = ("strong_factor", "confounded_batch")


def run(*, quick: bool, data: str) -> list[pd.DataFrame]:
    rng, recorded, shuffled, costs, two_groups = np.random.default_rng(0), [], [], [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for folder in study_folders(data)[:: 10 if quick else 1]:
            study, sheet = whole_study(folder)
            sheet = sheet.set_index("sample").drop(columns=["bad", "fault"])
            result, arguments, cost = _detect(AnnData(study.values, obs=sheet))
            recorded += _recorded(study.study, result)
            costs.append(cost)
            if sheet.shape[1] > 1:
                shuffled.append(_false_cautions(arguments, 10 if quick else 200, rng))
            two_groups += [study] * (len(set(study.groups)) == 2)
        impacts = _against_limma(two_groups)
    named = pd.DataFrame(recorded, columns=["study", "column", "share", "pvalue", "named"])
    strong = named[named["share"] >= 0.1].groupby("study")["named"].all()
    rows: list[Row] = [
        (f"a strong batch or donor is named, in {len(strong)} studies", strong.mean(), ">= 0.9"),
        (
            f"shuffled columns get a caution, in {len(shuffled)}",
            np.mean(shuffled).item(),
            "<= 0.05",
        ),
        ("time that the cautions add to detect: median", np.median(costs).item(), "<= 0.1"),
        ("time that the cautions add to detect: most", max(costs), ""),
        ("greatest relative difference from limma", impacts["difference"].max(), "<= 0.1"),
    ]
    return [named, impacts, as_table(rows)]


def _detect(adata: AnnData) -> tuple[Result, tuple[Any, ...], float]:
    """The result with groups alone, what `examine_sheet` was given, and its time over the rest."""

    def cpu_time(func: Callable[[], object]) -> float:
        return min(timeit.repeat(func, timer=time.process_time, repeat=3, number=1))

    with mock.patch.object(analysis, "examine_sheet", wraps=examine_sheet) as spy:
        result = detect(adata, groups="group")
    own = cpu_time(lambda: examine_sheet(*spy.call_args.args))
    return result, spy.call_args.args, own / (cpu_time(lambda: detect(adata, groups="group")) - own)


def _recorded(study: str, result: Result) -> list[tuple[Any, ...]]:
    said = " ".join(note.text for note in result._notes if note.code == "strong_factor")
    factors = result.factors.dropna()
    return [
        (study, name, factors.loc[name, "share"], factors.loc[name, "pvalue"], name in said)
        for name in factors.index.intersection(_RECORDED)
    ]


def _false_cautions(arguments: tuple[Any, ...], runs: int, rng: np.random.Generator) -> float:
    """How often the sheet's columns get a caution once each but the groups has been shuffled."""
    matrix, design, *others = arguments
    found = 0
    for _ in range(runs):
        names = design.sheet.columns.drop("group")
        sheet = design.sheet.assign(**{name: rng.permutation(design.sheet[name]) for name in names})
        notes = examine_sheet(matrix, replace(design, sheet=sheet), *others)[2]
        found += any(note.code in _CAUTIONS for note in notes)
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

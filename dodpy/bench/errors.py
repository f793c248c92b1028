"""False alarms and power of the default test, beside the rules that people use today."""

import zlib
from collections.abc import Iterable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from .._compare.competitors.aqm import aqm
from .._compare.competitors.zk import zk
from .._detect import detect
from .._prepare.dense import dense
from .._utils.progress import progress
from .scenarios import CLEAN, CLEAN_IN_PRACTICE, WITH_OUTLIERS, Case, Scenario

_EXACT = [
    f"{name} {shift}" for shift in ("(0.5, 1)", "(0.5, 0.5)", "(0.25, 0.25)") for name in CLEAN
]


def run(quick: bool = False) -> pd.DataFrame:
    """For each scenario, how often any sound sample is flagged, and the share found."""
    plan = [(CLEAN, 1000), (CLEAN_IN_PRACTICE, 200), (WITH_OUTLIERS, 100)]
    jobs: list[tuple[str, Scenario, int, float | str]]
    jobs = [(*item, runs, "auto") for group, runs in plan for item in group.items()]
    jobs += [(name, (CLEAN | WITH_OUTLIERS)[name], 100, 0) for name in _EXACT]
    tasks = (delayed(_row)(name, make, 1 if quick else runs, s) for name, make, runs, s in jobs)
    rows = []
    with progress(len(jobs), "Scenarios") as bar:
        for row in Parallel(1 if quick else -1, return_as="generator")(tasks):
            rows.append(row)
            bar.update()
    return pd.DataFrame(rows)


def _row(name: str, scenario: Scenario, runs: int, scatter: float | str) -> dict[str, object]:
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    found = rates((scenario(rng) for _ in range(runs)), scatter)
    return {"scenario": name, "scatter": scatter, **found}


def rates(cases: Iterable[Case], scatter: float | str = "auto") -> dict[str, float]:
    """Rates over the cases, each tested with its own seed and otherwise the defaults."""
    runs = []
    for seed, case in enumerate(cases):
        table = detect(case.values, groups=case.groups, scatter=scatter, rng=seed, n_jobs=1).table
        flags = {"": table["outlier"].to_numpy(), **_rules_of_thumb(case)}
        false = {f"{name}false alarm": flag[~case.truth].any() for name, flag in flags.items()}
        flags["with suspects: "] = table["verdict"].isin(["outlier", "suspect"]).to_numpy()
        false["with suspects: false alarm"] = flags["with suspects: "][~case.truth].any()
        found = {
            f"{name}found": flag[case.truth].mean() if case.truth.any() else np.nan
            for name, flag in flags.items()
        }
        runs.append(false | found)
    means = pd.DataFrame(runs).mean()
    columns = ["false alarm", "found", "with suspects: false alarm", "with suspects: found"]
    columns += [f"{name} {what}" for name in ("aqm", "zk") for what in ("false alarm", "found")]
    return {"runs": len(runs), **means[columns].to_dict()}


def _rules_of_thumb(case: Case) -> dict[str, np.ndarray]:
    """The two rules on the same transformed values, within each group."""
    frame, _ = dense(case.values, groups=case.groups)
    groups = np.zeros(len(case.truth)) if case.groups is None else case.groups
    flags = {}
    for name, rule in (("aqm ", aqm), ("zk ", zk)):
        flags[name] = np.zeros(len(case.truth), dtype=bool)
        for _, members in frame.groupby(groups[frame.index]):
            flags[name][members.index] = rule(members.to_numpy())
    return flags

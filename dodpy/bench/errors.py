"""False alarms and power of the default test, beside the rules that people use today."""

import zlib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from .._compare.competitors.aqm import aqm
from .._compare.competitors.zk import zk
from .._detect import detect
from .._prepare.dense import dense
from .._utils.progress import progress
from .scenarios import CLEAN, CLEAN_IN_PRACTICE, WITH_OUTLIERS, Case


def run(quick: bool = False) -> pd.DataFrame:
    """For each scenario, how often any sound sample is flagged, and the share found."""
    plan = [(CLEAN, 2000), (CLEAN_IN_PRACTICE, 400), (WITH_OUTLIERS, 200)]
    jobs = [(*item, 2 if quick else runs) for group, runs in plan for item in group.items()]
    rows = []
    with progress(len(jobs), "Scenarios") as bar:
        for name, scenario, runs in jobs:
            rng = np.random.default_rng(zlib.crc32(name.encode()))
            rows.append({"scenario": name, **rates(scenario(rng) for _ in range(runs))})
            bar.update()
    return pd.DataFrame(rows)


def rates(cases: Iterable[Case], transform: str = "auto") -> dict[str, float]:
    """Rates over the cases, each tested with its own seed and otherwise the defaults."""
    runs = []
    for seed, case in enumerate(cases):
        table = detect(case.values, groups=case.groups, transform=transform, rng=seed).table
        flags = {"": table["outlier"].to_numpy(), **_rules_of_thumb(case, transform)}
        false = {f"{name}false alarm": flag[~case.truth].any() for name, flag in flags.items()}
        flags["with suspects: "] = table["verdict"].isin(["outlier", "suspect"]).to_numpy()
        found = {
            f"{name}found": flag[case.truth].mean() if case.truth.any() else np.nan
            for name, flag in flags.items()
        }
        runs.append(false | found)
    means = pd.DataFrame(runs).mean()
    columns = ["false alarm", "found", "with suspects: found"]
    columns += [f"{name} {what}" for name in ("aqm", "zk") for what in ("false alarm", "found")]
    return {"runs": len(runs), **means[columns].to_dict()}


def _rules_of_thumb(case: Case, transform: str) -> dict[str, np.ndarray]:
    """The two rules on the same transformed values, within each group."""
    frame, _ = dense(case.values, transform=transform, groups=case.groups)
    groups = np.zeros(len(case.truth)) if case.groups is None else case.groups
    flags = {}
    for name, rule in (("aqm ", aqm), ("zk ", zk)):
        flags[name] = np.zeros(len(case.truth), dtype=bool)
        for _, members in frame.groupby(groups[frame.index]):
            flags[name][members.index] = rule(members.to_numpy())
    return flags

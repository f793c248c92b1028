"""Several methods' verdicts on one matrix, side by side."""

import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.settings import as_seed, check_jobs
from .._detect import detect
from .._methods import METHODS
from .._notes import InputError
from .._utils.progress import progress
from .._utils.text import listing
from . import bridge
from .by_group import Cohort, Verdicts
from .competitors import catalogue

_USUAL = ("dod", "dod1", "dod2", "dod3", *catalogue.NAMES)
_KNOWN = (*METHODS, *catalogue.NAMES, *bridge.NAMES)


def compare(
    X: Any,
    *,
    methods: str | Iterable[str] | None = None,
    groups: Any = None,
    layer: str | None = None,
    transform: str = "auto",
    scale: str | None = None,
    rng: int | np.random.Generator | None = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Run several outlier methods, each with its own defaults, on the same prepared matrix.

    Parameters
    ----------
    X, layer, transform, scale, n_jobs
        As for :func:`detect`. Other people's methods need the prepared matrix in memory.
    methods
        Names, in any letter case, among: the methods of :func:`detect`; ``"srout"``, ``"rmdp"``,
        ``"pcout"``, ``"aqm"`` and ``"zk"``; and, run in R, ``"r:pcahubert"``, ``"r:pcagrid"``,
        ``"r:zk"``, ``"r:pcout"``, ``"r:rmdp"`` and ``"r:dod1"`` to ``"r:dog3"``. None means dod,
        dod1 to dod3 and the five competitors in Python; ``"all"`` means every one. A method that
        cannot run is an error if it was named, and is otherwise left out with a note.
    groups
        As for :func:`detect`. A method that knows nothing of groups is run on each by itself, and
        flags nobody in a group of fewer than four.
    rng
        Seed or generator. A method's answer does not depend on which others are run.

    Returns
    -------
    Samples x methods, true where the method calls the sample an outlier. ``attrs["seconds"]`` maps
    each method to its time, and ``attrs["notes"]`` lists the choices that were made for you.

    Examples
    --------
    >>> import dodpy
    >>> X, _ = dodpy.datasets.simulate(n_outliers=3)
    >>> dodpy.compare(X, methods=["dod", "aqm"]).sum().to_dict()
    {'dod': 3, 'aqm': 3}
    """
    names, insist = _choose(methods)
    check_jobs(n_jobs)
    seed = as_seed(rng)
    if insist:
        for name in names:
            _get_ready(name)
    preparation = {"groups": groups, "layer": layer, "transform": transform, "scale": scale}
    cohort = Cohort(X, **preparation)
    runs = {
        name: partial(_by_detect, name, X, rng=seed, n_jobs=n_jobs, **preparation)
        if name in METHODS
        else partial(cohort.judge, name, seed)
        for name in names
    }
    flags, seconds, notes = _run(runs, insist)
    table = pd.DataFrame(flags, index=cohort.samples.rename("sample"), dtype=bool)
    table.attrs = {"seconds": seconds, "notes": [*cohort.notes, *notes]}
    return table


def _choose(methods: str | Iterable[str] | None) -> tuple[list[str], bool]:
    """The methods to run, and whether the user asked for them by name."""
    if methods is None:
        return list(_USUAL), False
    given = methods if np.iterable(methods) and not isinstance(methods, str) else [methods]
    names = list(dict.fromkeys(str(name).lower() for name in given))
    if names == ["all"]:
        return list(_KNOWN), False
    unknown = [repr(name) for name in names if name not in _KNOWN]
    if unknown or not names:
        found = f"No method is called {listing(unknown)}" if unknown else "methods is empty"
        raise InputError(f"{found}. Choose among {', '.join(_KNOWN)}; or give 'all' by itself.")
    return names, True


def _get_ready(name: str) -> None:
    if name in bridge.NAMES:
        bridge.require(name)


def _by_detect(name: str, X: Any, **options: Any) -> Verdicts:
    table = detect(X, method=name, **options).table
    remarks = [
        f"{words} (false in the table): {listing(table.index[chosen])}."
        for verdict, words in (("suspect", "suspects"), ("untested", "not tested"))
        if (chosen := table["verdict"] == verdict).any()
    ]
    return table["outlier"].to_numpy(), remarks


def _run(
    runs: Mapping[str, Callable[[], Verdicts]], insist: bool
) -> tuple[dict[str, np.ndarray], dict[str, float], list[str]]:
    """Each method's flags and seconds, and notes, each said once for all that it concerns."""
    flags, seconds = {}, {}
    concerns: dict[str, list[str]] = {}
    with progress(len(runs), "Methods") as bar:
        for name, run in runs.items():
            try:
                _get_ready(name)
                start = time.perf_counter()
                flags[name], remarks = run()
                seconds[name] = time.perf_counter() - start
            except ValueError as error:
                if insist:
                    raise InputError(f"{name} could not run. {error}") from error
                remarks = [f"left out. {error}"]
            for remark in remarks:
                concerns.setdefault(remark, []).append(name)
            bar.update()
    notes = [f"{', '.join(names)}: {remark}" for remark, names in concerns.items()]
    if not flags:
        raise InputError(f"No method could run. {' '.join(notes)}")
    return flags, seconds, notes

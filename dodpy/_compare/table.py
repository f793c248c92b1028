"""Several methods' verdicts on one matrix, side by side."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.settings import as_seed, check_jobs
from .._detect import detect
from .._methods import METHODS
from .._notes import InputError, Note, caution, info
from .._options import with_defaults
from .._prepare.matrix import as_matrix
from .._spelling import option
from .._utils.progress import progress
from .._utils.text import listing
from . import bridge
from .by_group import Flags, GroupedMatrix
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
    preparation = {"groups": groups, "layer": layer, "transform": transform, "scale": scale}
    return run_methods(X, methods, rng=rng, n_jobs=n_jobs, **preparation)[0]


def run_methods(
    X: Any, methods: str | Iterable[str] | None, **options: Any
) -> tuple[pd.DataFrame, list[Note]]:
    """The table of `compare`, and its notes with their levels."""
    given = with_defaults(options, "compare")
    names, insist = _choose(methods)
    check_jobs(n_jobs := given["n_jobs"])
    seed = as_seed(given["rng"])
    if insist:
        for name in names:
            _get_ready(name)
    matrix = as_matrix(X, layer=given["layer"])
    preparation = {name: given[name] for name in ("groups", "transform", "scale")}
    grouped = GroupedMatrix(matrix, **preparation)
    runs = {
        name: partial(_by_detect, name, matrix, rng=seed, n_jobs=n_jobs, **preparation)
        if name in METHODS
        else partial(grouped.flag, name, seed)
        for name in names
    }
    flags, seconds, notes = _run(runs, insist)
    table = pd.DataFrame(flags, index=grouped.samples.rename("sample"), dtype=bool)
    notes = [*grouped.notes, *notes]
    table.attrs = {"seconds": seconds, "notes": [note.text for note in notes]}
    return table, notes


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
        empty = f"{option('methods')} is empty"
        found = f"No method is called {listing(unknown)}" if unknown else empty
        raise InputError(f"{found}. Choose among {', '.join(_KNOWN)}; or give 'all' by itself.")
    return names, True


def _get_ready(name: str) -> None:
    if name in bridge.NAMES:
        bridge.require(name)


def _by_detect(name: str, X: Any, **options: Any) -> Flags:
    table = detect(X, method=name, **options)._table
    kinds = (("suspect", info, "suspects"), ("untested", caution, "not tested"))
    notes = [
        note(verdict, f"{words} (false in the table): {listing(table.index[chosen])}.")
        for verdict, note, words in kinds
        if (chosen := table["verdict"] == verdict).any()
    ]
    return table["outlier"].to_numpy(), notes


def _run(
    runs: Mapping[str, Callable[[], Flags]], insist: bool
) -> tuple[dict[str, np.ndarray], dict[str, float], list[Note]]:
    """Each method's flags and seconds, and notes, each said once for all that it concerns."""
    flags, seconds = {}, {}
    concerns: dict[Note, list[str]] = {}
    with progress(len(runs), "Methods") as bar:
        for name, run in runs.items():
            try:
                _get_ready(name)
                start = time.perf_counter()
                flags[name], found = run()
                seconds[name] = time.perf_counter() - start
            except InputError as error:
                if insist:
                    raise InputError(f"{name} could not run. {error}") from error
                found = [caution("left_out", f"left out. {error}")]
            for note in found:
                concerns.setdefault(note, []).append(name)
            bar.update()
    notes = [
        replace(note, text=f"{', '.join(names)}: {note.text}") for note, names in concerns.items()
    ]
    if not flags:
        raise InputError(f"No method could run. {' '.join(note.text for note in notes)}")
    return flags, seconds, notes

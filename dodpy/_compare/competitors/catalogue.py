"""The competing methods by name, behind one signature."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import aqm, pcout, rmdp, srout, zk

_RANDOM: dict[str, Callable[..., np.ndarray]] = {"srout": srout.srout, "rmdp": rmdp.rmdp}
_FIXED = {"pcout": pcout.pcout, "aqm": aqm.aqm, "zk": zk.zk}
NAMES = (*_RANDOM, *_FIXED)


def flag(name: str, X: np.ndarray, *, seed: int, **options: Any) -> np.ndarray:
    """True for each row of X that the named method calls an outlier."""
    if name in _RANDOM:
        return _RANDOM[name](X, rng=seed, **options)
    return _FIXED[name](X, **options)

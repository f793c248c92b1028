"""Every method's flags for one data set."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..._analysis.procedures import by_paper
from ..._analysis.settings import check_settings
from ..._compare.competitors import catalogue
from ..._core.rotation import Null, Rotator
from ..._detect import detect
from ..._options import with_defaults
from ..._prepare.cohort import Cohort, choose_preprocessing, prepare
from ..._prepare.design import as_design
from ..._prepare.matrix import as_matrix
from ..._utils.parallel import Workers


class Judge:
    """The paper's six get exactly the flags of `detect`, in a quarter of the time.

    They share one Gram matrix, Algorithms 2 and 3 share their rotations, and no table is made.
    """

    def __init__(self, X: np.ndarray, seed: int) -> None:
        self._X, self._seed = X, seed
        self._rotator = _SharedRotator(seed)

    def flags(self, method: str, options: Mapping[str, Any]) -> np.ndarray:
        if method in catalogue.NAMES:
            return catalogue.flag(method, self._X, seed=self._seed, **options)
        if method == "dod":
            result = detect(self._X, transform="none", rng=self._seed, n_jobs=1, **options)
            return result.table["outlier"].to_numpy()
        given = with_defaults({**options, "method": method, "rng": self._seed}, "flags")
        settings = check_settings(len(self._X), given)
        rotations = settings.rotations(len(self._X))
        return by_paper(self._prepared, settings, rotations, self._rotator).outlier

    @cached_property
    def _prepared(self) -> Cohort:
        matrix = as_matrix(self._X)
        plan = choose_preprocessing(matrix, "none", None)
        return prepare(matrix, as_design(matrix), plan, Workers(1), noise=False)


class _SharedRotator(Rotator):
    """Draws each statistic's null once, as a new Rotator with this seed would."""

    def __init__(self, seed: int) -> None:
        super().__init__(np.random.SeedSequence(seed), Workers(1))
        self._drawn: dict[tuple[str, int], np.ndarray] = {}

    def scores(self, null: Null, count: int) -> np.ndarray:
        key = (null.statistic, count)
        if key not in self._drawn:
            self.seed = np.random.SeedSequence(self.seed.entropy)
            self._drawn[key] = super().scores(null, count)
        return self._drawn[key]

"""A small simulated RNA-seq experiment with known faults."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from anndata import AnnData

_PER_GROUP, _GENES = 12, 4000
_MIXED, _GAPPY, _PARTNER, _COPY = 5, 10, 16, 21


def example(*, rng: int | np.random.Generator | None = 0, every_fault: bool = False) -> "AnnData":
    """Simulated counts for 12 control and 12 treated samples, with three planted faults.

    Nothing here is real. One sample has the wrong label, one is contaminated with another tissue,
    and one is degraded. A fourth has few reads, which should make it a suspect at most.

    Parameters
    ----------
    rng
        Seed or generator.
    every_fault
        Also plant a swap of two labels, a mixture of the conditions, a library that was loaded
        twice, one of a twentieth of the depth, and one with most values missing.

    Returns
    -------
    An AnnData of 24 samples x 4,000 genes. ``obs`` has ``condition``, ``batch`` and the truth,
    ``fault`` (``"none"`` for a sound sample).

    Examples
    --------
    >>> example().obs.query("fault != 'none'").index.tolist()
    ['control_04', 'control_09', 'treated_07']
    """
    from anndata import AnnData

    generator = np.random.default_rng(rng)

    def log_changes(share: float, size: float) -> np.ndarray:
        return generator.normal(0, size, _GENES) * (generator.random(_GENES) < share)

    conditions = np.repeat(["control", "treated"], _PER_GROUP)
    names = [f"{condition}_{i % _PER_GROUP + 1:02}" for i, condition in enumerate(conditions)]
    obs = pd.DataFrame(
        {"condition": conditions, "batch": ["A", "B"] * _PER_GROUP, "fault": "none"}, index=names
    )
    swapped, contaminated, degraded, shallow = 3, 8, 18, 14
    obs.iloc[[swapped, contaminated, degraded], 2] = ["label swap", "contamination", "degradation"]

    treated = conditions == "treated"
    treated[swapped] = True
    treated[_PARTNER] = not every_fault
    logs = generator.normal(4.5, 1.6, _GENES) + np.outer(treated, log_changes(0.12, 1.1))
    logs += np.outer(obs["batch"] == "B", log_changes(0.3, 0.08))
    logs += generator.normal(size=(len(obs), 5)) @ generator.normal(0, 0.03, (5, _GENES))
    logs[degraded] -= generator.exponential(0.3, _GENES)
    means = np.exp(logs)
    foreign = generator.random(_GENES) < 0.03
    means[contaminated] += foreign * generator.lognormal(6, 1, _GENES)
    depths = generator.uniform(0.6, 1.6, len(obs))
    depths[shallow] = 0.2
    levels = generator.gamma(25, means / 25)
    if every_fault:
        levels[_MIXED] = 0.65 * levels[_MIXED] + 0.35 * generator.gamma(25, means[-1] / 25)
        levels[_COPY], depths[shallow] = levels[_COPY - 1], 0.05
        rows = [_PARTNER, _MIXED, _COPY - 1, _COPY, shallow, _GAPPY]
        obs.iloc[rows, 2] = ["label swap", "mixture", *["duplicate"] * 2, "shallow", "missing"]
    counts = generator.poisson(depths[:, None] * levels)
    if every_fault:
        counts = counts.astype(float)
        counts[_GAPPY, generator.random(_GENES) < 0.8] = np.nan

    var = pd.DataFrame(index=[f"gene{j + 1:04}" for j in range(_GENES)])
    description = "Simulated counts with planted faults, from dodpy.datasets.example()."
    uns = {"simulated": True, "description": description}
    return AnnData(counts, obs=obs.astype("category"), var=var, uns=uns)

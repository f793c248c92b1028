"""The part of the label check that finds samples which hold material of two levels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._core.null import tail
from .._core.placement import ACROSS, mixed_shares, mixture
from .._prepare.cohort import Cohort
from .levels import BEST_MARKERS, ORDINARY, PRIOR_DF, SEPARATE, Compared, Misplaced

# The prior standard deviation of positions between levels that differ enough to show a mixture.
_PRIOR = 0.08
# Sound replicates often lie a tenth of the way to a neighbouring condition, so a mixture must have
# a larger share than that, and a position this far beyond that of its level's other samples.
_LEAST_SHARE, _LEAST_EXCESS = 0.1, 0.2
# A mixture leaves at most this share of its squared departure in the markers unexplained, beyond
# their noise. A sample of a third kind lies between the levels too, but its markers disagree.
_UNEXPLAINED = 1 / 3


def find_mixtures(cohort: Cohort, compared: Compared, calibration: float) -> Iterator[Misplaced]:
    """The samples that lie between the two levels, and are ordinary as a mixture of both."""
    two, labels, train = compared.two, compared.labels, compared.train
    if min(np.sum(train & labels), np.sum(train & ~labels)) < 2:
        return
    positions, kept = two.place(labels, train)[0], train.copy()
    for i in [] if cohort.has_reference else two.most_doubtful(labels, train):
        kept[i] = positions[i] < _LEAST_EXCESS or np.sum(train & (labels == labels[i])) == 2
    (positions, markers), sides = two.place(labels, kept), (kept & ~labels, kept & labels)
    leaning = np.array([positions[side].mean() for side in sides])
    excess = positions - np.maximum(leaning[labels.astype(np.intp)], leaning.mean())
    candidates = np.flatnonzero((labels == two.second) & (excess > _LEAST_EXCESS))
    if not candidates.size or compared.rms(kept) > SEPARATE:
        return
    df = int(kept.sum()) - 1 + PRIOR_DF
    squares = np.sum((positions[kept] - leaning.mean()) ** 2) + PRIOR_DF * _PRIOR**2
    z = excess / np.sqrt(squares / df)
    pvalues = tail(z, df, calibration)

    values, logged = compared.levels.panel.restored(two.values), _logged(cohort)
    means, best = np.array([values[side].mean(axis=0) for side in sides]), markers[:BEST_MARKERS]
    shares = mixed_shares(values[:, best], means[0, best], means[1, best], logged)
    contrast = compared.contrast(cohort, shares, markers)
    # How far a further sample of each level would typically lie from its mean.
    typical = [
        np.median((values[side] - mean).std(axis=1)) * np.sqrt((side.sum() + 1) / (side.sum() - 1))
        for side, mean in zip(sides, means, strict=True)
    ]
    for i in candidates.tolist():
        own, share = int(labels[i]), float(1 - shares[i] if labels[i] else shares[i])
        if not _LEAST_SHARE <= share <= ACROSS:
            continue
        before = values[i] - means[own]
        after = values[i] - mixture(means[own], means[1 - own], share, logged)
        noise = values[sides[own]][:, best].var(axis=0, ddof=1).sum()
        explained = np.sum(after[best] ** 2) - noise < _UNEXPLAINED * (
            np.sum(before[best] ** 2) - noise
        )
        if explained and after.std() <= ORDINARY * typical[own]:
            yield replace(compared.misplaced(i, z[i], pvalues[i], contrast, markers), share=share)


def _logged(cohort: Cohort) -> bool:
    """Whether the values are logs: made here, or given in the range of log2 expression."""
    untouched = cohort.transform == "none" and not cohort.preprocessor.scale
    levels = cohort.panel.origin
    return cohort.in_log2 or bool(untouched and np.quantile(levels, 0.9) > 4 and levels.max() < 40)

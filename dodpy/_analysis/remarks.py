"""The notes that speak of the test and of its findings."""

import numpy as np
import pandas as pd

from .._core.residuals import column_basis, residual_gram
from .._core.stepwise import SUSPECT_LEVEL
from .._core.structure import copies, plain_clusters
from .._utils.text import count, listing
from .cohort import Tested
from .settings import CLUSTERING, FAMILY_WISE, POOLED, STEPWISE, Settings

NOT_PROOF = (
    "An ok means that no departure was found, not that the sample is good: a fault that most "
    "samples share, or a mild one, goes unseen."
)


def on_method(settings: Settings, designed: bool) -> list[str]:
    """What the method's alpha means."""
    name, alpha = settings.method.upper(), f"{settings.alpha:g}"
    if settings.procedure == STEPWISE:
        return [
            f"Stepwise {name} test with up to {settings.n_rotations:,} rotations a step. P-values "
            f"are family-wise: outlier is p <= {alpha}; suspect is p <= {SUSPECT_LEVEL}, which one "
            "clean cohort in four has, so look at a suspect but do not drop it for that alone."
        ]
    meaning = {
        CLUSTERING: f"the upper cluster of scores is flagged if it holds at most {alpha} of the "
        f"samples and the gap below it is wide enough (gap={settings.gap}). That threshold depends "
        "on the data's units, and there are no p-values",
        POOLED: f"each sample is tested at alpha {alpha}, with no correction for their number",
        FAMILY_WISE: f"a clean cohort has a false alarm with a chance of up to alpha = {alpha}",
    }[settings.procedure]
    notes = [f"{name} is Algorithm {settings.procedure} of Lee and Jeon (2025): {meaning}."]
    if designed:
        notes.append(
            "The paper assumes one homogeneous group, so the effects of groups and covariates were "
            "subtracted first. That step has no measured error rate; method='dod' is made for it."
        )
    return notes


def on_cohort(tested: Tested, labels: list[str], settings: Settings) -> list[str]:
    """Where one cohort's design or findings limit what can be said."""
    cohort, outcome, names = tested.prepared.cohort, tested.outcome, tested.prepared.matrix.samples
    notes = []
    sizes = np.bincount(cohort.groups)
    if labels and (sizes > 2).sum() > 1 and settings.procedure == STEPWISE:
        notes.append("Groups were scaled to a common spread, so a noisier one is not flagged.")
    if pairs := [labels[group] for group in np.flatnonzero(sizes == 2)]:
        notes.append(
            f"In a group of two ({listing(pairs)}) nothing tells which sample is wrong. The "
            "default test never picks one: if they are unusually far apart, both are suspects."
        )
    spare = len(names) - tested.prepared.recipe.basis.shape[1]
    if spare < 6:
        notes.append(
            f"With so few replicates ({spare} degrees of freedom) the data can say little: "
            "only a gross outlier can be found."
        )
    if tested.prepared.n_genes < 20:
        notes.append(
            f"With only {count(tested.prepared.n_genes, 'feature')} the data can say little: the "
            "method is made for many."
        )
    if tested.prepared.recipe.scale == "mad" and len(names) < 30 and settings.procedure == STEPWISE:
        notes.append(
            "The MAD of so few samples is rough, and dividing by it makes false alarms several "
            "times likelier than alpha. Scaling by the SD does not."
        )
    if outcome.uneven:
        notes.append(
            "The samples differ widely in noise, which the rotation test alone would hold against "
            "many of them. They were judged against that scatter, so the p-values are approximate."
        )
    if outcome.capped:
        notes.append(
            f"The cap on removals was reached ({outcome.outlier.sum()} of {len(names)} samples), "
            "so there may be more outliers, or a group or batch that was not given."
        )
    if (same := copies(cohort.gram)).any():
        notes.append(f"These samples have an identical copy in the matrix: {listing(names[same])}.")
    return notes


def by_place(where: dict[str, list[str]], n_parts: int, most: int = 12) -> list[str]:
    """Each remark once, after the parts that it was made of."""
    notes = [
        remark if len(places) == n_parts else f"{listing(places)}: {remark}"
        for remark, places in where.items()
    ]
    rest = len(notes) - most
    return notes[:most] + [f"{count(rest, 'more remark')} of these kinds not shown."] * (rest > 0)


def on_clusters(gram: np.ndarray, design: np.ndarray) -> list[str]:
    """Whether samples without groups fall into plain clusters."""
    sizes = plain_clusters(residual_gram(gram, column_basis(design)))
    if not sizes:
        return []
    return [
        f"The samples split plainly into {len(sizes)} clusters (of {listing(sizes)}). If those are "
        "conditions or batches, giving them as groups would sharpen the test."
    ]


def on_samples(table: pd.DataFrame) -> list[str]:
    """The samples that were not tested in the usual way, or that need a second look."""
    notes = []

    def with_reasons(rows: pd.Series) -> str:
        return listing(f"{name} ({reason})" for name, reason in table["reason"][rows].items())

    untested, unscored = table["verdict"] == "untested", table["score"].isna()
    if (empty := unscored & ~untested).any():
        notes.append(
            f"Called an outlier without a test, and left out of it: {with_reasons(empty)}."
        )
    if untested.any():
        notes.append(f"Untested: {with_reasons(untested)}.")
    if (twins := table["reason"].str.endswith("which of the two is wrong")).any():
        notes.append(f"Flagged as a pair: {listing(table['reason'][twins].unique(), 3)}.")
    if "resembles" in table and (swapped := table["resembles"].fillna("") != "").any():
        found = (
            f"{name} ({row.group}) resembles {row.resembles}"
            for name, row in table[swapped].iterrows()
        )
        notes.append(f"Check for a label swap or a mixture: {listing(found)}.")
    if "depth" in table and "n_cells" not in table:
        shallow = (table["depth"] < 0.1 * table["depth"].median()) & ~unscored
        if shallow.any():
            notes.append(
                f"Under a tenth of the median depth: {listing(table.index[shallow])}. Depth alone "
                "is not counted against a sample, but a shallow one can hide more."
            )
    return notes

"""The notes that speak of the test and of its findings."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from .._notes import Note, caution, info
from .._prepare.cohort import FEW_GENES, Cohort
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._result.verdicts import MEASURED
from .._spelling import option
from .._utils.text import count, listing
from .settings import Settings

_MOST_BY_PLACE = 12


def on_method(settings: Settings, rotations: int, design: Design) -> list[Note]:
    """What the method's alpha means."""
    method, alpha = settings.method, f"{settings.alpha:g}"
    if method.stepwise:
        return _on_own_test(settings, rotations)
    meaning = {
        "clustering": f"the upper cluster of scores is flagged if it holds at most {alpha} of the "
        f"samples and the gap below it is wide enough ({option('gap', settings.gap)}). That "
        "threshold depends on the data's units, and there are no p-values",
        "pooled": f"each sample is tested at alpha {alpha}, with no correction for their number",
        "family_wise": f"a clean cohort has a false alarm with a chance of up to alpha = {alpha}",
    }[method.procedure]
    text = f"{method.label} is Algorithm {method.algorithm} of Lee and Jeon (2025): {meaning}."
    if not design.labels and not design.covariates.shape[1]:
        return [info("method", text)]
    subtracted = (
        "The paper assumes one homogeneous group, so the effects of groups and covariates were "
        f"subtracted first. That step has no measured error rate; {option('method', 'dod')} is "
        "made for it."
    )
    return [info("method", text), caution("paper_with_design", subtracted)]


def _on_own_test(settings: Settings, rotations: int) -> list[Note]:
    levels = (
        "Distance, labels and high genes were checked under one error rate, corrected for the "
        f"number of samples: an outlier has p <= {settings.alpha:g}. A suspect has p <= "
        f"{settings.suspect_level:.3g} or another doubt: look, but do not drop it for that alone."
    )
    if settings.exact:
        text = (
            f"Distances had the stepwise {settings.method.label} test with up to {rotations:,} "
            "rotations a step. It is exact for normal data of equal noise, and on real "
            "experiments raises far more alarms than alpha."
        )
        return [info("method", levels), caution("exact_test", text)]
    if settings.scatter is None:
        text = (
            f"Sound samples were allowed to scatter as they do in real studies, and as "
            f"the bulk of this cohort does. {MEASURED}"
        )
    else:
        text = (
            f"The log noise levels of sound samples were taken to scatter by "
            f"{settings.scatter:g}, as given. The p-values hold only if that is so."
        )
    unused = f"{option('n_rotations')} was not used: only the exact test rotates."
    unneeded = [info("no_rotations", unused)] * (settings.n_rotations is not None)
    return [info("method", levels), info("scatter", text), *unneeded]


def on_parts(matrix: Matrix, settings: Settings, tested: int, total: int) -> list[Note]:
    """How blocks or cell types share the error rate."""
    if matrix.strata:
        which = "Each of the" if tested == total else f"Of {total:,} cell types, each of the"
        what = count(tested, "cell type") if tested == total else f"{tested:,} with enough samples"
        text = (
            f"{which} {what} was tested on its own, and each sample's type was checked against the "
            "others. P-values are corrected for all tested samples, so alpha holds across types."
        )
        return [info("cell_types", text)]
    if not settings.block_size:
        return []
    text = (
        f"The {len(matrix.samples):,} samples were tested in {tested:,} random blocks of about "
        f"{round(len(matrix.samples) / total):,}, which share the error rate. This approximation "
        "has a cost linear in the number of samples. Duplicates are sought within each block only."
    )
    return [info("blocks", text)]


def on_split(design: Design, blocks: list[np.ndarray]) -> list[Note]:
    """Whether blocks have kept some levels of a label from meeting."""
    names = [
        factor.name
        for factor in design.factors()
        if not factor.is_covariate
        and any(_replicated(factor.codes[rows]) < _replicated(factor.codes) for rows in blocks)
    ]
    text = (
        f"The blocks do not each hold replicates of every level of {listing(names)}. A sample was "
        "compared only with the levels in its block, so a wrong label can be missed, and a sample "
        f"of a rare group can be untested. A larger {option('block_size')} avoids that."
    )
    return [caution("split_levels", text)] * bool(names)


def _replicated(codes: np.ndarray) -> int:
    return int(np.sum(np.bincount(codes + 1)[1:] >= 2))


def for_example(place: str, notes: list[Note]) -> list[Note]:
    """How one part was prepared, standing for all."""
    if not place or not notes:
        return notes
    return [info("preparation", f"In {place}, for example: {' '.join(n.text for n in notes)}")]


def by_place(found: Mapping[str, list[Note]]) -> list[Note]:
    """Each note once, after the parts that it was made of."""
    where: dict[Note, list[str]] = {}
    for place, notes in found.items():
        for note in notes:
            where.setdefault(note, []).append(place)
    notes = [
        note if len(places) == len(found) else replace(note, text=f"{listing(places)}: {note.text}")
        for note, places in where.items()
    ]
    if len(found) == 1 or len(notes) <= _MOST_BY_PLACE:
        return notes
    notes.sort(key=lambda note: note.level != "caution")
    rest = count(len(notes) - _MOST_BY_PLACE, "more note")
    return [*notes[:_MOST_BY_PLACE], info("more_notes", f"{rest} of these kinds not shown.")]


def on_cohort(cohort: Cohort, settings: Settings) -> list[Note]:
    """Where one cohort's design limits what can be said."""
    design, model, stepwise = cohort.design, cohort.model, settings.method.stepwise
    sizes, n = np.bincount(model.groups[model.trusted]), int(model.trusted.sum())
    notes = []
    if design.labels and (sizes > 2).sum() > 1 and stepwise:
        text = "Each group was allowed its own spread, so a noisier one is not flagged."
        notes.append(info("group_spread", text))
    if not cohort.has_reference and (
        pairs := [design.labels[g] for g in np.flatnonzero(sizes == 2)]
    ):
        text = (
            f"In a group of two ({listing(pairs)}) nothing tells which sample is wrong. The "
            "distance check never picks one: if they are unusually far apart, both are suspects."
        )
        notes.append(info("pairs", text))
    if (spare := n - cohort.preprocessor.fit.rank) < 6:
        text = (
            f"With so few replicates ({spare} degrees of freedom) the data can say little: "
            "only a gross outlier can be found."
        )
        notes.append(caution("few_replicates", text))
    if cohort.n_varying < FEW_GENES:
        text = (
            f"With only {count(cohort.n_varying, 'feature')} the data can say little: the method "
            "is made for many."
        )
        notes.append(caution("few_genes", text))
    if settings.scale == "mad" and n < 30 and stepwise:
        text = (
            "The MAD of so few samples is rough, and dividing by it can make false alarms "
            "likelier than alpha. Scaling by the SD does not."
        )
        notes.append(caution("mad_of_few", text))
    return notes


def on_samples(table: pd.DataFrame, reference: np.ndarray | None) -> list[Note]:
    """The samples that were not tested in the usual way, or that need a second look."""
    notes = []

    def with_reasons(rows: pd.Series) -> str:
        return listing(f"{name} ({reason})" for name, reason in table["reason"][rows].items())

    untested, unscored = table["verdict"] == "untested", table["score"].isna()
    if (empty := unscored & ~untested).any():
        text = f"Called an outlier without a test, and left out of it: {with_reasons(empty)}."
        notes.append(info("set_aside", text))
    if (wrong := int(np.sum(table["outlier"] & (table["cause"] == "label")))) > 2:
        text = (
            f"{wrong} samples do not fit their label. So many are seldom separate mistakes: look "
            "for one cause, such as a shifted row in the sample sheet or a plate that was "
            "miscoded. A batch that nearly coincides with the groups looks the same, so if the "
            "design lacks one, add it as a covariate before you change any label."
        )
        notes.append(caution("many_labels", text))
    if reference is not None:
        untested &= ~reference[: len(table)]
    if untested.any():
        notes.append(caution("untested", f"Untested: {with_reasons(untested)}."))
    text = (
        "An ok means that no departure was found, not that the sample is good: a fault that most "
        "samples share, or a mild one, goes unseen."
    )
    return [*notes, info("no_proof", text)]

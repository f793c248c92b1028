"""The sex check: XIST and the Y genes against each other, and against the sample sheet."""

import numpy as np

from .._prepare.cohort import Cohort
from .._prepare.genes import Gene
from .._result.diagnostics import Markers
from .expression import Expression, expression, median
from .finding import Checked, Finding
from .sex_columns import sex_columns

# Per million. Women's XIST and men's Y genes lie above these also in TPM, where long genes are low.
_LEAST_LEVELS = np.array([10.0, 5.0])
_LEAST_READS = 10
# A signal counts from this share of its level in the samples that have it in full. Less than that
# comes from stray reads, a probe's background, or the mother's cells in a placenta.
_LEAST_SHARE = 0.2
# Which Y genes a table has and a tissue expresses varies, so the highest few are averaged.
_Y_GENES = 3
# If more of the samples than this have both signals, they are pools, or that is their tissue.
_MOST_MIXED = 1 / 3

_EVIDENCE = {"female": "XIST and hardly any Y genes", "male": "Y genes and hardly any XIST"}


def check(cohort: Cohort) -> Checked:
    known, trusted = cohort.known_genes.sex, cohort.matrix.trusted
    if not known:
        return Checked()
    signals, reads, genes = _signals(expression(cohort), known)
    if np.isnan(signals).all():
        return Checked()
    has_x, has_y = _present(signals, reads, trusted).T
    sexes = np.select([has_x & has_y, has_x, has_y], ["mixed", "female", "male"], "").astype(object)

    findings, notes = {}, []
    if np.mean(sexes[trusted] == "mixed") <= _MOST_MIXED:
        reason = "has both XIST and Y genes, as a mixture of a female and a male sample does"
        findings = {
            row: Finding(row, "mixture", reason, verdict="suspect", genes=genes, signature="sex")
            for row in np.flatnonzero(sexes == "mixed").tolist()
        }
    for column in sex_columns(cohort.design, sexes):
        notes.append(column.note)
        spelled = {sex: label for label, sex in column.meanings.items()}
        for row, (label, sex) in enumerate(zip(column.labels, sexes, strict=True)):
            if sex in _EVIDENCE and column.meanings.get(label, sex) != sex and row not in findings:
                evidence = _EVIDENCE[sex] if "XIST" in known else "Y genes"
                name = "group" if column.name == "groups" else column.name
                given = f"its {name} is given as {label}"
                findings[row] = Finding(
                    row,
                    "label",
                    f"{given}, but it has {evidence}, as a {sex} does",
                    genes=genes,
                    resembles=spelled.get(sex, sex),
                    signature="sex",
                    explains=("label", "mixture", "genes"),
                )
    about = np.array([row for row in findings if cohort.judged[row]], dtype=np.intp)
    names, units = np.array(["XIST", "Y genes"], dtype=object), "log2 of 1 + level per million"
    picture = Markers("sex", names, np.log2(1 + signals), units, about)
    return Checked([findings[row] for row in about], {"sex": sexes}, notes=notes, markers=[picture])


def _signals(
    found: Expression, known: dict[str, list[Gene]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Samples x (XIST, Y genes) per million and in reads, and the positions of those genes."""
    x, y = (found.of(known.get(name, [])) for name in ("XIST", "Y genes"))
    signals = np.full((len(x.values), 2), np.nan)
    highest = -np.sort(-np.nan_to_num(y.values), axis=1)[:, :_Y_GENES]
    if len(x.symbols):
        signals[:, 0] = x.values[:, 0]
    if len(y.symbols) > 1:
        # One Y gene alone may be the reads or peptides of its copy on X.
        signals[:, 1] = np.where(highest[:, 1] > 0, highest.mean(axis=1), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        reads = signals * [1, highest.shape[1]] / found.one_read[:, None]
    return signals, reads, np.r_[x.positions, y.positions]


def _present(signals: np.ndarray, reads: np.ndarray, trusted: np.ndarray) -> np.ndarray:
    """Which samples have each of the two signals."""
    usual = signals[trusted]
    highest = np.fmax.reduce(usual, axis=0)
    in_full = np.nan_to_num(median(np.where(usual >= _LEAST_SHARE * highest, usual, np.nan)))
    unopposed = (signals < _LEAST_LEVELS)[:, ::-1]
    present = (signals >= _LEAST_LEVELS) & (reads >= _LEAST_READS)
    present &= unopposed | (signals >= _LEAST_SHARE * in_full)
    if np.isinf(reads).any():
        # Other values than counts have a background, which the lowest signal of either kind shows.
        background = np.fmin(np.fmin.reduce(signals, axis=1), np.fmin.reduce(usual, axis=None))
        present &= _LEAST_SHARE * signals >= background[:, None]
    # To count beside the other signal, one must also stand clear of its level in that sex.
    of_other_sex = median(np.where((~present & present[:, ::-1])[trusted], usual, np.nan))
    faint = present.all(axis=1, keepdims=True) & (_LEAST_SHARE * signals < of_other_sex)
    return present & ~faint

"""The sex check: XIST and the Y genes against each other, and against the sample sheet."""

import re

import numpy as np
import pandas as pd

from .._notes import Note, caution, info
from .._prepare.cohort import Cohort
from .._prepare.genes import Gene
from .._result.diagnostics import Markers
from .._utils.text import listing
from .expression import Expression, expression, median
from .finding import Checked, Finding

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

_COLUMN = re.compile(
    r"(?:^|[^a-z])(?:sex|gender)(?:$|[^a-z])|^(?:sex|gender)|[a-z](?-i:Sex|Gender)$", re.I
)
_SPELLINGS = {
    "female": r"f|w|fem|females?|wom[ae]n|girls?|xx|♀",
    "male": r"m|males?|m[ae]n|boys?|xy|♂",
    "unknown": r"|\W+|-9|u|n/?[ad]n?|none|<na>|un.*|not.*|missing|other|mix.*|pool.*|both",
}
_EVIDENCE = {"female": "XIST and no Y genes", "male": "Y genes and no XIST"}


def check(cohort: Cohort) -> Checked:
    known, trusted = cohort.known_genes.sex, cohort.matrix.trusted
    if not known:
        return Checked()
    signals, reads, genes = _signals(expression(cohort), known)
    if np.isnan(signals).all():
        return Checked()
    has_x, has_y = _present(signals, reads, trusted).T
    sexes = np.select([has_x & has_y, has_x, has_y], ["mixed", "female", "male"], "").astype(object)

    findings, notes = [], []
    if np.mean(sexes[trusted] == "mixed") <= _MOST_MIXED:
        reason = "has both XIST and Y genes, as a mixture of a female and a male sample does"
        findings = [
            Finding(row, "mixture", reason, verdict="suspect", genes=genes, signature="sex")
            for row in np.flatnonzero(sexes == "mixed").tolist()
        ]
    for name, labels in _columns(cohort).items():
        meanings, note = _meanings(name, labels, sexes)
        notes += [note] if note else []
        spelled = {sex: label for label, sex in meanings.items()}
        for row, (label, sex) in enumerate(zip(labels, sexes, strict=True)):
            if sex in _EVIDENCE and meanings.get(label, sex) != sex:
                evidence = _EVIDENCE[sex] if "XIST" in known else "Y genes"
                finding = Finding(
                    row,
                    "label",
                    f"its {name} is given as {label}, but it has {evidence}, as a {sex} does",
                    genes=genes,
                    resembles=spelled.get(sex, sex),
                    signature="sex",
                    explains=("label", "mixture", "genes"),
                )
                findings += [finding] * all(other.row != row for other in findings)
    findings = [finding for finding in findings if cohort.judged[finding.row]]
    about = np.array([finding.row for finding in findings], dtype=np.intp)
    names, units = np.array(["XIST", "Y genes"], dtype=object), "log2(1 + expression per million)"
    picture = Markers("sex", names, np.log2(1 + signals), units, about)
    return Checked(findings, {"sex": sexes}, notes=notes, markers=[picture])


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
    return present


def _columns(cohort: Cohort) -> dict[str, np.ndarray]:
    """The labels that may give the sex: by the column's name, or by their values in the design."""
    design, found = cohort.design, {}
    for table in design.sheet, design.crossed, design.covariates, design.checked:
        for name, column in table.items():
            named = _COLUMN.search(str(name))
            if named or (table is not design.sheet and column.nunique() == 2):
                texts = [re.sub(r"\.0$", "", str(label).strip()) for label in column]
                if named or {_spelled(text) for text in set(texts)} >= _EVIDENCE.keys():
                    found[str(name)] = np.array(texts, dtype=object)
    return found


def _spelled(label: str) -> str:
    """ "female", "male" or "unknown" if the label says so, and else nothing."""
    word = re.sub(r"^(sex|gender)\W+", "", label.lower())
    return next((sex for sex, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word)), "")


def _meanings(
    name: str, labels: np.ndarray, sexes: np.ndarray
) -> tuple[dict[str, str], Note | None]:
    """The sex that each label stands for, and a note on how that was decided."""
    meanings = {label: sex for label in pd.unique(labels) if (sex := _spelled(label)) != "unknown"}
    if meanings.keys() >= {"0", "1", "2"}:
        del meanings["0"]  # PLINK's code for unknown
    majorities = {label: _majority(sexes[labels == label]) for label in meanings}
    if not _COLUMN.search(name):
        # F and M may stand for something else, such as fetal and maternal.
        if any(majorities[label] not in (sex, "") for label, sex in meanings.items()):
            return {}, None
        meanings = meanings if any(majorities.values()) else {}
    elif not all(meanings.values()) and len(meanings) <= 2:
        meanings = majorities
        if len(meanings) == 2 and "male" in meanings.values():
            # Where the table lacks XIST, the females have no signal at all.
            unseen = [label for label in meanings if np.mean(sexes[labels == label] == "") > 0.5]
            meanings |= dict.fromkeys(unseen, "female")
    if not (meanings := {label: sex for label, sex in meanings.items() if sex}):
        text = (
            f"The column {name} was not compared with XIST and the Y genes, since neither its "
            "values nor the samples' genes show which sex each value stands for."
        )
        return {}, caution("sex_unchecked", text) if majorities and _COLUMN.search(name) else None
    read = listing(f"{label} as {sex}" for label, sex in sorted(meanings.items()))
    text = f"The column {name} was compared with XIST and the Y genes, reading {read}."
    return meanings, info("sex_checked", text)


def _majority(sexes: np.ndarray) -> str:
    return next((sex for sex in _EVIDENCE if np.mean(sexes == sex) > 0.5), "")

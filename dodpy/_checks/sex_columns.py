"""Finding the columns that record the samples' sex, and what their values stand for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._notes import Note, caution, info
from .._prepare.design import Design
from .._utils.text import listing

# A column with one of the first names is the sample's own sex. One with the second, such as
# donor_sex or fetal_sex, may be someone else's, and F and M in a design may be fetal and maternal.
_OWN_SEX = re.compile(r"(characteristics|factor value)?\W*(sex|gender)(\W*ch1)?\W*", re.I)
_SOME_SEX = re.compile(r"(\b|_|(?-i:(?=[SG][a-z])))(sex|gender)(\b|_)", re.I)
# Those are used only if they agree with the genes in this share of the samples.
_LEAST_AGREEMENT = 2 / 3

_SEXES = ("female", "male")
_SPELLINGS = {
    "female": r"f|w|fem|females?|wom[ae]n|girls?|xx|♀",
    "male": r"m|males?|m[ae]n|boys?|xy|♂",
    "unknown": r"|\W+|-9|u|n/?[ad]n?|none|<na>|un.*|not.*|missing|other|mix.*|pool.*|both",
}
_CODE = re.compile(r"-?\d+|\w|true|false", re.I)


@dataclass(frozen=True)
class SexColumn:
    name: str
    labels: np.ndarray
    meanings: dict[str, str]
    """"female" or "male", for each label that stands for one of them."""

    @property
    def note(self) -> Note:
        if not self.meanings:
            text = (
                f"The column {self.name} was not compared with XIST and the Y genes, since neither "
                "its values nor the samples' genes show which sex each value stands for."
            )
            return caution("sex_unchecked", text)
        read = listing(f"{label} as {sex}" for label, sex in sorted(self.meanings.items()))
        text = f"The column {self.name} was compared with XIST and the Y genes, reading {read}."
        return info("sex_checked", text)


def sex_columns(design: Design, sexes: np.ndarray) -> Iterator[SexColumn]:
    """The columns to compare with `sexes`, which is what the genes show of each sample."""
    terms = {**design.crossed, **design.covariates, **design.checked}
    for name, column in {**design.sheet, **terms}.items():
        named = _SOME_SEX.search(str(name))
        if not (named or name in terms):
            continue
        labels = np.array([str(label).strip().removesuffix(".0") for label in column], dtype=object)
        spelled = {label: _spelled(label) for label in pd.unique(labels)}
        spelled = {label: sex for label, sex in spelled.items() if sex != "unknown"}
        if not spelled or not (named or set(spelled.values()) == set(_SEXES)):
            continue
        meanings = _meanings(spelled, labels, sexes)
        if _OWN_SEX.fullmatch(str(name)) or _agrees(meanings, labels, sexes):
            yield SexColumn(str(name), labels, meanings)


def _spelled(label: str) -> str:
    """Return "female", "male" or "unknown" if the label says so, and else nothing."""
    word = re.sub(r"^(sex|gender)\W+", "", label.lower())
    return next((sex for sex, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word)), "")


def _meanings(spelled: dict[str, str], labels: np.ndarray, sexes: np.ndarray) -> dict[str, str]:
    """Where the spelling leaves the meaning open, the majority of the samples decides."""
    if spelled.keys() == {"0", "1", "2"}:
        spelled = {"1": "", "2": ""}  # In PLINK's coding, 0 is unknown.
    if len(spelled) > 2 or all(spelled.values()):
        return {label: sex for label, sex in spelled.items() if sex}
    if not all(map(_CODE.fullmatch, spelled)):
        # Two words, such as male and castrated, can stand for one sex.
        meanings = {word: sex or _majority(sexes[labels == word]) for word, sex in spelled.items()}
        return {label: sex for label, sex in meanings.items() if sex}
    maleness = (sexes == "male").astype(int) - (sexes == "female")
    first, *second = (maleness[labels == code].sum() for code in spelled)
    lead = first - sum(second)
    return dict(zip(spelled, _SEXES[::-1] if lead > 0 else _SEXES, strict=False)) if lead else {}


def _agrees(meanings: dict[str, str], labels: np.ndarray, sexes: np.ndarray) -> bool:
    if any(_majority(sexes[labels == label]) not in (sex, "") for label, sex in meanings.items()):
        return False
    given = np.array([meanings.get(label, "") for label in labels])
    compared = np.isin(sexes, _SEXES) & (given != "")
    return compared.any() and np.mean((given == sexes)[compared]) >= _LEAST_AGREEMENT


def _majority(sexes: np.ndarray) -> str:
    return next((sex for sex in _SEXES if np.mean(sexes == sex) > 0.5), "")

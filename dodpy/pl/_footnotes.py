"""The small print that keeps a plot from misleading."""

from typing import TYPE_CHECKING

import numpy as np

from .._result.display import by_checks, judged, parts_of
from .._result.verdicts import FLAGGED
from .._utils.text import count, listing
from ._names import short_names
from ._style import MOST_NAMED

if TYPE_CHECKING:
    from .._result import Result


def on_threshold(result: "Result", scores: np.ndarray) -> str:
    """Why verdicts need not follow the lines, wherever they do not."""
    outlier, suspect = (result._table["verdict"].to_numpy() == verdict for verdict in FLAGGED)
    low = (outlier & (scores <= result.threshold)).any()
    high = (~outlier & (scores > result.threshold)).any()
    if by_checks(result.params):
        low |= (suspect & (scores < (result.params["suspect_threshold"] or 0))).any()
        return (
            "A flagged sample that falls short of its line was flagged on other grounds. "
            * int(low)
            + "A suspect beyond the outlier line has evidence that is strong but not conclusive."
            * int(high)
        )
    if parts := parts_of(result.params):
        return f"The line is the median over the {parts}, so verdicts need not follow it."
    said = []
    if high and result.params["gap"] is not None:
        said.append("The cluster above the line was too large or too close to be flagged.")
    if low and result._method.stepwise:
        said.append("An outlier below the line stood out only once others were removed.")
    if high and result._method.stepwise:
        said.append(
            "A sample above the line is no outlier if a flagged group mate raised its score, if it "
            "has only one mate, or if it is borderline."
        )
    return " ".join(said)


def on_absent(result: "Result", rows: np.ndarray) -> str:
    """Which samples are not among the `rows` that a plot shows."""
    table = result._table
    unscored, outlier = table["score"].isna().to_numpy(), table["outlier"].to_numpy()
    said, absent = [], []
    if (shown := (~unscored[rows]).sum()) < (~unscored).sum():
        said.append(f"Shows {shown:,} of {(~unscored).sum():,}, favouring flagged samples.")
    if (empty := unscored & outlier).any():
        names = listing(short_names(table.index)[empty], 3)
        absent.append(f"{count(int(empty.sum()), 'outlier')} with too little data ({names})")
    if untested := n_untested(result, rows):
        absent.append(f"{untested:,} untested")
    return " ".join(said + [f"Not drawn: {' and '.join(absent)}."] * bool(absent))


def n_untested(result: "Result", rows: np.ndarray) -> int:
    """How many samples outside `rows` are untested, the reference aside."""
    rest = result._table.iloc[np.setdiff1d(np.arange(len(result._table)), rows)]
    return int((judged(rest, result._notes)["verdict"] == "untested").sum())


def on_unnamed(verdicts: np.ndarray, most: int = MOST_NAMED) -> str:
    """That only the first flagged samples are named, if there are more."""
    flagged = np.isin(verdicts, FLAGGED).sum()
    return f"{most} of {flagged:,} flagged samples are named." if flagged > most else ""

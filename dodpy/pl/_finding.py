"""The picture behind one sample's finding."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._notes import InputError
from .._result.diagnostics import Contrast, Markers
from .._result.store import as_result
from .._utils.text import listing
from ._contrast import draw_contrast
from ._genes import draw_genes
from ._markers import draw_markers
from ._measures import draw_measure, measure_of, strips_of
from ._names import shorten
from ._style import MOST_NAMED, axes, blank, documented, finish, room_above

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

# As many as fit under the strip of samples.
_GENES = 8
# Inches.
_WIDTH, _TWO_PANELS, _FRAME, _STRIP, _NAME = 5.6, 4.2, 1.3, 0.5, 0.12
_BY_GENES = ("label", "mixture", "genes")


@documented
def finding(
    source: "Result | AnnData", sample: Any, *, key: str = "dod", ax: "Axes | None" = None
) -> "Axes":
    """Draw the evidence for a sample's finding, in the picture that fits its cause.

    - ``label`` and ``mixture``: every sample on the line between the two levels, and in the genes
      that separate them best.
    - ``genes``: how far every sample's highest genes stand out, and those of this one.
    - A finding with a ``signature``, such as a tissue or sex: that of :func:`markers`.
    - ``duplicate``: every sample's distance to its nearest neighbour.
    - ``depth`` and ``missing``: every sample's depth, or share of missing values.
    - ``distance``, and a sample with no finding: every sample's distance to its group.

    Parameters
    ----------
    {source}
    sample
        A name in the result's table.
    {key_and_ax}

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.finding(result, "control_04")
    """
    result = as_result(source, key=key)
    row = _row_of(result, sample)
    facts, names = result._table.iloc[row], result._table.index.astype(str)
    cause, partner = facts.get("cause", ""), facts.get("partner", "")
    evidence = evidence_of(result, row, cause, facts.get("signature", ""))
    evidence.rows.extend(np.flatnonzero((names == partner) & bool(partner)))
    what = ": ".join(filter(None, [facts["verdict"], facts.get("signature") or cause]))
    return evidence.draw(axes(ax, evidence.size()), f"{shorten(sample, 30)} ({what})")


@dataclass(frozen=True)
class Evidence:
    """The picture of a finding, which other samples with the same finding can share."""

    result: "Result"
    rows: list[int]
    """The samples to name."""
    cause: str
    shown: Contrast | Markers | None

    def identity(self) -> object:
        """Equal for two findings if their pictures differ only in the samples that they name."""
        if self.shown is not None:
            return id(self.shown)
        return self.rows[0] if self.cause in _BY_GENES else self.cause

    def size(self) -> tuple[float, float]:
        """The size of a figure that suits it."""
        if self.shown is not None or self.cause in _BY_GENES:
            return _WIDTH, _TWO_PANELS
        strips = max(len(strips_of(self.result, self.rows)[1]), 2)
        return _WIDTH, _FRAME + _STRIP * strips + _NAME * min(len(self.rows) - 1, MOST_NAMED)

    def draw(self, ax: "Axes", title: str) -> "Axes":
        result, rows, table = self.result, self.rows, self.result._table
        if isinstance(self.shown, Markers):
            draw_markers(ax, result, self.shown, rows)
        elif self.shown is not None:
            draw_contrast(ax, result, self.shown, rows)
        elif (measure := measure_of(result, self.cause, rows[0])) is None:
            return blank(ax, title, table["reason"].iloc[rows[0]] or "It has no distance to show.")
        elif self.cause in _BY_GENES and len(genes := result.explain(table.index[rows[0]])):
            draw_genes(ax, result, genes.head(_GENES))
            draw_measure(room_above(ax), result, rows, measure, np.zeros(len(table), np.intp), [""])
        else:
            draw_measure(ax, result, rows, measure, *strips_of(result, rows))
        finish(ax, title)
        return ax


def evidence_of(result: "Result", row: int, cause: str, signature: str) -> Evidence:
    """Choose the picture for one finding of the sample in this `row` of the table."""
    diagnostics = result._diagnostics
    fitting: list[Contrast | Markers] = [m for m in diagnostics.markers if m.signature == signature]
    if cause in ("label", "mixture") and "resembles" in result._table:
        # A sample can be misplaced both among the groups and among the cell types.
        level = result._table["resembles"].iloc[row]
        fitting += [found for found in diagnostics.contrasts if level in found.levels]
    return Evidence(result, [row], cause, next((f for f in fitting if row in f.about), None))


def _row_of(result: "Result", sample: Any) -> int:
    names = result._table.index
    if not (rows := np.flatnonzero(names.astype(str) == str(sample))).size:
        raise InputError(f"No sample is named {sample!r}. The names are: {listing(names)}.")
    return int(rows[0])

"""A sample's driving genes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._result.display import units_of
from .._result.store import as_result
from .._utils.text import count
from ._names import gene_labels, short_names, shorten
from ._style import LITERAL, axes, blank, documented, finish

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result


@documented
def genes(
    source: "Result | AnnData",
    sample: Any,
    *,
    n_genes: int = 15,
    key: str = "dod",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the genes that drive a sample's departure, as :meth:`dodpy.Result.explain` lists them.

    A sample that was not tested has none, and the plot gives the reason instead.

    Parameters
    ----------
    {source}
    sample
        A name in the result's table.
    n_genes
        How many genes.
    {key_and_ax}

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.genes(result, "control_09")
    """
    result = as_result(source, key=key)
    found = result.explain(sample, n_genes=n_genes)
    row = result._table[result._table.index.astype(str) == str(sample)].iloc[0]
    title = f"{shorten(sample, 36)} ({row['verdict']})"
    ax = axes(ax, (5.6, 1.4 + 0.2 * max(len(found), 4)))
    if found.empty:
        return blank(ax, title, f"No driving genes: {row['reason'] or 'it equals its group'}")
    draw_genes(ax, result, found)
    share, shown = found["share"].sum(), count(len(found), "gene")
    finish(ax, title, [f"Share of its squared distance in the {shown} shown: {share:.1%}."])
    return ax


def draw_genes(ax: "Axes", result: "Result", found: pd.DataFrame) -> None:
    """A bar for each gene of `explain`, the first on top."""
    places, differences = np.arange(len(found)), found["difference"].to_numpy()
    ax.barh(places, differences, color=np.where(differences > 0, "#AA4499", "#0072B2"))
    ax.vlines(0, -0.6, len(found) - 0.4, color="black", linewidth=0.8)
    ax.set_yticks(places, short_names(gene_labels(found)), **LITERAL)
    ax.set_ylim(len(found) - 0.4, -0.6)
    peers = "its group" if "group" in result._table else "the others"
    ax.set_xlabel(f"difference from {peers} ({units_of(result.params)})")

"""An AnnData's layers, alike in every version of anndata."""

from typing import Any


def layer_names(adata: Any) -> list[str]:
    """The layers other than X, which recent versions keep among them under None."""
    return [name for name in adata.layers if name is not None]

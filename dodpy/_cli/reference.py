"""`--reference`, which names a matrix of trusted samples or a column that marks them."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from .._notes import InputError, Note, info
from .._utils.text import listing
from .input import input_files, load
from .messages import Messages

if TYPE_CHECKING:
    from anndata import AnnData


def reference_files(args: argparse.Namespace) -> list[Path]:
    """The files that `load_reference` will read."""
    return input_files(_for_reference(args)) if _is_path(args) else []


def load_reference(
    args: argparse.Namespace, adata: "AnnData", messages: Messages
) -> "tuple[AnnData | str, Note | None]":
    """The value for `reference`, and a note if the sheet had to be left off."""
    if not _is_path(args):
        if args.reference not in adata.obs:
            raise InputError(
                f"--reference {args.reference} is neither a file nor a column. The samples' "
                f"columns are: {listing(adata.obs) or 'none; give a sheet with --samples'}."
            )
        return args.reference, None
    try:
        return load(_for_reference(args)), None
    except InputError as error:
        if args.samples is None:
            raise
        # If the fault is in the matrix and not in its match with the sheet, it comes again here.
        reference = load(_for_reference(args, samples=None, sample_column=None))
        messages.say(info("reference_mismatch", f"In the reference: {error}"))
    text = "The sheet does not list the reference's samples, so only their own file describes them."
    return reference, info("reference_without_sheet", text)


def _is_path(args: argparse.Namespace) -> bool:
    # Unlike Path's, these never raise, whatever a column is called.
    name = getattr(args, "reference", "")
    return os.path.exists(os.path.expanduser(name))  # noqa: PTH110, PTH111


def _for_reference(args: argparse.Namespace, **changes: object) -> argparse.Namespace:
    return argparse.Namespace(**vars(args) | {"files": [args.reference]} | changes)

"""Several files to one matrix."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from .._notes import InputError, Note, info
from .._spelling import option
from .._utils.progress import progress
from .._utils.text import count, listing
from ._contents import Contents
from ._file import read_file
from ._formats.counts import choose_strand
from ._names import names_from_paths
from ._options import Options


def read_files(
    paths: list[Path], options: Options, known: Collection[str], notes: list[Note]
) -> Contents:
    """Read files with the same genes, and put their samples together in order."""
    parts: list[Contents] = []
    with progress(len(paths), "Reading files", show=len(paths) > 1) as bar:
        for path in paths:
            own: list[Note] = []
            part = read_file(
                path, path.name if len(paths) == 1 else "the files", options, known, own
            )
            parts.append(_aligned(part, path, parts[0], paths[0]) if parts else part)
            notes.extend(note for note in own if note not in notes)
            bar.update()
    _name_samples(parts, paths, notes)
    if parts[0].stranded:
        choose_strand(parts, [part.samples.index[0] for part in parts], options.strand, notes)
    elif options.strand != "auto":
        notes.append(
            info(
                "unused_option",
                f"{option('strand')} had no effect: these are not STAR's own files.",
            )
        )
    if len(parts) == 1:
        return parts[0]
    samples = pd.concat([part.samples for part in parts])
    return replace(
        parts[0],
        values=np.vstack([part.values for part in parts]),
        samples=samples.set_axis(samples.index.astype(object)),
        written=[name for part in parts for name in part.written or part.samples.index],
        measure=parts[0].measure if len({part.measure for part in parts}) == 1 else None,
    )


def _aligned(part: Contents, path: Path, first: Contents, first_path: Path) -> Contents:
    """`part` with the genes of `first`, in their order."""
    genes, wanted = part.genes.index, first.genes.index
    if (part.stranded, part.named) != (first.stranded, first.named):
        raise InputError(
            f"{path} ({part.format}) and {first_path} ({first.format}) are files of different "
            "kinds. Give either one merged table or per-sample files of one kind."
        )
    if not genes.equals(wanted):
        if genes.has_duplicates or len(genes) != len(wanted) or set(genes) != set(wanted):
            odd = listing(genes.symmetric_difference(wanted), 3) or "the order of repeated ids"
            raise InputError(
                f"{path} has {count(len(genes), 'gene')} and {first_path} has {len(wanted):,}; "
                f"they differ in {odd}. One is truncated, or was counted against another "
                "annotation: make it again, or leave it out."
            )
        part.values = part.values[:, genes.get_indexer(wanted)]
    part.genes = first.genes  # one copy serves all files
    return part


def _name_samples(parts: list[Contents], paths: list[Path], notes: list[Note]) -> None:
    """Name samples after their files, unless the files give them distinct names."""
    names = [name for part in parts for name in part.samples.index]
    alike = len(parts) > 1 and len(names) == len(parts) and len(set(names)) == 1
    if parts[0].named and not alike:
        return
    names = names_from_paths([str(path.absolute()) for path in paths])
    for part, name, path in zip(parts, names, paths, strict=True):
        part.samples.index = pd.Index([name], dtype=object)
        part.written = [f"{path.absolute().parent.name}/{path.name}"]  # a sheet may name either
    text = f"Named each sample after its file or folder: that of {paths[0].name} is {names[0]}."
    notes.append(info("sample_names", text))

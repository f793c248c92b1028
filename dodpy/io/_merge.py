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
from ._template import Template


def read_files(
    paths: list[Path], options: Options, known: Collection[str], notes: list[Note]
) -> Contents:
    """Read files with the same genes, and put their samples together in order."""
    label = paths[0].name if len(paths) == 1 else "the files"
    parts = [read_file(paths[0], label, options, known, notes)]
    template = Template.of(parts[0], paths[0]) if len(paths) > 1 else None
    with progress(len(paths) - 1, "Reading files") as bar:
        for path in paths[1:]:
            own: list[Note] = []
            part = template and template.read(path) or read_file(path, label, options, known, own)
            _check_alike(part, path, parts[0], paths[0], options)
            if part.genes.index.equals(parts[0].genes.index):
                part.genes = parts[0].genes  # one copy serves all files
            parts.append(part)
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
    genes = parts[0].genes
    for part in parts:
        if part.genes is not parts[0].genes and (new := ~part.genes.index.isin(genes.index)).any():
            genes = pd.concat([genes, part.genes[new]])
    samples = pd.concat([part.samples for part in parts])
    written = [name for x in parts for name in (x.aliases[0] if x.aliases else x.samples.index)]
    # A sheet may name a sample's file or its folder.
    files = [f"{path.absolute().parent.name}/{path.name}" for path in paths]
    return replace(
        parts[0],
        values=np.vstack([_in_order(part, genes.index) for part in parts]),
        samples=samples.set_axis(samples.index.astype(object)),
        genes=genes,
        aliases=[written, files] if len(samples) == len(paths) else [written],
        measure=parts[0].measure if len({part.measure for part in parts}) == 1 else None,
    )


def _in_order(part: Contents, genes: pd.Index) -> np.ndarray:
    """The values of `genes`, with NaN for those that the file does not list."""
    if part.genes.index.equals(genes):
        return part.values
    return pd.DataFrame(part.values, columns=part.genes.index).reindex(columns=genes).to_numpy()


def _check_alike(
    part: Contents, path: Path, first: Contents, first_path: Path, options: Options
) -> None:
    """Refuse a file of another kind than the first, or with other genes unless `gaps` is given."""
    genes, wanted = part.genes.index, first.genes.index
    if (part.stranded, part.named) != (first.stranded, first.named):
        raise InputError(
            f"{path} ({part.format}) and {first_path} ({first.format}) are files of different "
            "kinds. Give either one merged table or per-sample files of one kind."
        )
    if len(first.samples) > 1 and part.samples.index.equals(first.samples.index):
        raise InputError(
            f"{path} and {first_path} have duplicate sample names: {listing(part.samples.index)}. "
            f"If each file is one sample, name its column of values with {option('quantity')}."
        )
    if genes.equals(wanted):
        return
    odd = genes.symmetric_difference(wanted)
    if genes.has_duplicates or wanted.has_duplicates:
        advice = "Files with repeated ids can be joined only if they list them in the same order."
    elif odd.empty or options.gaps != "auto":
        return
    elif genes[: len(wanted)].equals(wanted[: len(genes)]):
        advice = "The shorter file stops early, so it may be truncated. Copy it again."
    else:
        advice = (
            f"If each file lists only what was detected, pass {option('gaps', 'zero')} or "
            f"{option('gaps', 'missing')} to say what an absent row means. Files that were counted "
            "against different annotations cannot be compared."
        )
    raise InputError(
        f"{path} has {count(len(genes), 'gene')} and {first_path} has {len(wanted):,}; they "
        f"differ in {listing(odd, 3) or 'the order of repeated ids'}. {advice}"
    )


def _name_samples(parts: list[Contents], paths: list[Path], notes: list[Note]) -> None:
    """Name samples after their files, unless the files give them names of their own."""
    names = [name for part in parts for name in part.samples.index]
    # GEO's file names are distinct, whatever their authors called the samples inside.
    in_geo = all(path.name.startswith("GSM") for path in paths)
    alike = len(names) == len(parts) > len(set(names)) and (in_geo or len(set(names)) == 1)
    if parts[0].named and not alike:
        return
    names = names_from_paths([str(path.absolute()) for path in paths])
    for part, name in zip(parts, names, strict=True):
        part.samples.index, part.aliases = pd.Index([name], dtype=object), []
    text = f"Named each sample after its file or folder. For {paths[0].name}, that is {names[0]}."
    notes.append(info("sample_names", text))

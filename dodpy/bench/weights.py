"""`weight` against limma's arrayWeights, and what it recovers of a real experiment."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from .._detect import detect
from .._notes import InputError
from .._prepare.design import as_design
from .._prepare.matrix import as_matrix
from .experiments import Experiment, study_folders, whole_study

Task = tuple[np.ndarray, pd.DataFrame]
"""Samples x genes, and what R is to know of the samples."""

_REMEDY = "This suite needs R with limma and edgeR."


def run(*, quick: bool, data: str) -> list[pd.DataFrame]:
    folders = study_folders(data)
    yeast = [folder for folder in folders if folder.name == "yeast48"]
    if not yeast:
        raise InputError(f"{data} lacks the study yeast48; docs/developing.md has the layout.")
    studies = (whole_study(folder)[0] for folder in folders[:: 10 if quick else 1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [agreement(studies), recovery(whole_study(yeast[0])[0], 2 if quick else 20)]


def agreement(studies: Iterable[Experiment]) -> pd.DataFrame:
    """The correlation of log weights, and their standard deviations, in each study."""
    found = []

    def tasks() -> Iterator[Task]:
        for study in studies:
            result = detect(study.values, groups=study.groups, covariates=study.covariates)
            weights, kind = result.table["weight"].dropna(), result.params["transform"]
            found.append((study.study, kind, weights.reset_index(drop=True)))
            samples = _terms(study).assign(group=study.groups, kind=kind)
            yield study.values[weights.index], samples.iloc[weights.index]

    rows = []
    for limma, (name, kind, weights) in zip(_in_r("study", tasks()), found, strict=True):
        ours, theirs = np.log(weights), np.log(limma.astype(float))
        rows.append(
            {
                "study": name,
                "samples": len(ours),
                "transform": kind,
                "spread": ours.std(),
                "limma's spread": theirs["limma"].std(),
                "correlation": ours.corr(theirs["limma"]),
                "after voom": ours.corr(theirs["voom"]),
            }
        )
    return pd.DataFrame(rows)


def _terms(study: Experiment) -> pd.DataFrame:
    """The design matrix, in which the covariates are typed as `detect` types them."""
    design = as_design(as_matrix(study.values), study.groups, study.covariates, None, None)
    terms = pd.get_dummies(design.covariates.assign(_group=pd.Categorical(study.groups)))
    return pd.DataFrame(terms.to_numpy(float)).add_prefix("term")


def recovery(study: Experiment, draws: int) -> pd.DataFrame:
    """Mean numbers of genes called in small draws that hold one bad replicate, each in its turn.

    A call is recovered if all the sound samples give it too, in the same direction, and else false.
    """
    sound, rng, rows = ~study.wrong, np.random.default_rng(0), []
    everything = study.values[sound], pd.DataFrame({"group": study.groups[sound]})
    truth = _in_r("truth", [everything])[0]["change"]
    for k in 3, 4:
        bad = np.resize(np.flatnonzero(study.wrong), draws).tolist()
        for calls in _in_r("draw", [_draw(study, row, k, rng) for row in bad]):
            for name, called in calls.items():
                right = (called.ne(0) & called.eq(truth)).sum()
                rows.append((f"{k}+{k}", name, right, called.ne(0).sum() - right))
    table = pd.DataFrame(rows, columns=["size", "action", "recovered", "false"])
    means = table.groupby(["size", "action"], sort=False).mean().round().astype(int)
    return means.assign(changed=truth.ne(0).sum()).reset_index()


def _draw(study: Experiment, bad: int, k: int, rng: np.random.Generator) -> Task:
    """A sound experiment of two groups of `k`, and the `bad` sample to replace its first."""
    own = study.groups == study.groups[bad]
    sides = (rng.choice(np.flatnonzero(side & ~study.wrong), k, False) for side in (own, ~own))
    rows = np.concatenate([[bad], *sides])
    samples = pd.DataFrame({"group": study.groups[rows], "bad": study.wrong[rows].astype(int)})
    drawn = samples.index != 1
    table = detect(study.values[rows[drawn]], groups=study.groups[rows[drawn]]).table
    found = table[["weight", "outlier"]].astype(float).set_axis(samples.index[drawn])
    return study.values[rows], samples.join(found).assign(drawn=drawn.astype(int))


def _in_r(name: str, tasks: Iterable[Task]) -> list[pd.DataFrame]:
    """What the function `name` of weights.R gives for each task."""
    if (rscript := shutil.which("Rscript")) is None:
        raise InputError(f"{_REMEDY} Rscript is not on the PATH.")
    with tempfile.TemporaryDirectory() as scratch:
        folders = []
        for number, (values, samples) in enumerate(tasks):
            folders.append(folder := Path(scratch, str(number)))
            folder.mkdir()
            values.astype(np.float64).tofile(folder / "values")
            samples.to_csv(folder / "samples.tsv", sep="\t", index=False)
        script = Path(__file__).with_suffix(".R")
        done = subprocess.run([rscript, script, name, *folders], capture_output=True, text=True)
        if done.returncode:
            raise InputError(f"{_REMEDY} R said:\n{done.stderr.strip()}")
        return [pd.read_csv(folder / "found.tsv", sep="\t") for folder in folders]

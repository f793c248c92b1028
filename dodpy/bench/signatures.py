"""Foreign tissue and wrong sex labels: planted in real studies, and found in untouched ones."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._detect import detect
from .._prepare.genes import MARKERS_FILE, identify
from .._prepare.matrix import as_matrix
from .._result import Result
from .experiments import study_folders, whole_study
from .markers import complete_rows, read_ids, read_levels

# The human table chose the markers. The mouse table has no pancreas and no muscle.
_PROFILES = {"liver": "mouse", "heart": "mouse", "pancreas": "human", "muscle": "human"}
_SHARES = (0.01, 0.001)
_SUBSET_GENES, _SUBSET_SIZES = 6000, (3, 5, 10)


@dataclass(frozen=True)
class Study:
    name: str
    values: pd.DataFrame
    sheet: pd.DataFrame
    covariates: pd.DataFrame | None

    def detect(self, **options: Any) -> Result:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return detect(
                self.values,
                groups=self.sheet["group"],
                covariates=self.covariates,
                n_jobs=1,
                **options,
            )


def run(*, quick: bool, data: str) -> list[pd.DataFrame]:
    folders = study_folders(data)
    studies = [study for study in map(load, folders[:: 3 if quick else 1]) if _has_markers(study)]
    draws, rng = 1 if quick else 4, np.random.default_rng(0)
    profiles = read_profiles(folders[0].parent.parent / "genes")
    planted = [row for study in studies for row in _mixtures(study, profiles, draws, rng)]
    subsets = [row for study in studies for row in _subsets(study, 2 * draws, rng)]
    flips = [row for study in studies for row in _flips(study, rng)]
    return [
        _by_tissue(pd.DataFrame(planted)),
        pd.DataFrame(map(_untouched, studies)),
        pd.DataFrame(subsets).groupby("size", sort=False).mean().reset_index(),
        pd.DataFrame(flips),
        _cost(3 if quick else 15, rng, read_ids(folders[0].parent.parent / "genes", "human")),
    ]


def load(folder: Path) -> Study:
    whole, sheet = whole_study(folder)
    genes = pd.read_csv(folder / "matrix.tsv.gz", sep="\t", usecols=[0], dtype=str).iloc[:, 0]
    sheet = sheet.set_index("sample")
    covariates = None if whole.covariates is None else whole.covariates.set_axis(sheet.index)
    return Study(folder.name, pd.DataFrame(whole.values, sheet.index, genes), sheet, covariates)


def _has_markers(study: Study) -> bool:
    return bool(identify(as_matrix(study.values), "auto").housekeeping)


def read_profiles(folder: Path) -> pd.DataFrame:
    """Each tissue's share of reads, by human and mouse Ensembl id and by symbol in capitals."""
    symbols = {s: read_ids(folder, s)["symbol"].str.upper() for s in ("human", "mouse")}
    pairs = pd.read_csv(folder / "orthologs.tsv.gz", sep="\t")
    profiles = {}
    for tissue, species in _PROFILES.items():
        table, other = read_levels(folder, species), "human" if species == "mouse" else "mouse"
        own = (complete_rows(table) if species == "human" else table)[tissue.title()] / 1e6
        by_symbol = own.groupby(symbols[species]).sum()
        theirs = pairs[species].map(own).groupby(pairs[other]).sum()
        theirs = theirs.combine_first(symbols[other].map(by_symbol).dropna())
        by_symbol = by_symbol.combine_first(theirs.groupby(symbols[other]).sum())
        profiles[tissue] = pd.concat([own, theirs, by_symbol])
    return pd.DataFrame(profiles).fillna(0)


def _mixtures(
    study: Study, profiles: pd.DataFrame, draws: int, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """Add a tissue's reads to one sample that nobody named."""
    if study.detect().params["transform"] != "counts" or study.name.startswith("rat_"):
        return
    names = study.values.columns.str.upper().str.split("|").str[0]
    for tissue, profile in profiles.reindex(names, fill_value=0).items():
        for share in np.repeat(_SHARES, draws):
            sample, values = rng.choice(study.sheet.query("bad != '1'").index), study.values.copy()
            reads = values.loc[sample].sum() * share / (1 - share)
            values.loc[sample] += rng.poisson(reads * profile.to_numpy())
            row = replace(study, values=values).detect().table.loc[sample]
            named = row["signature"] == tissue
            close = 1 / 3 <= row["share"] / share <= 3 if named else np.nan
            yield {"study": study.name, "tissue": tissue, "share": share, "named": named} | {
                "share within a factor of 3": float(close)
            }


def _by_tissue(planted: pd.DataFrame) -> pd.DataFrame:
    trials = planted.groupby(["tissue", "share"], sort=False)
    table = trials.mean(numeric_only=True).assign(studies=trials["study"].nunique())
    ever = planted.groupby(["tissue", "share", "study"])["named"].any()
    never = ever[~ever].reset_index().groupby(["tissue", "share"])["study"].agg(", ".join)
    table = table.assign(**{"never named in": never}).reset_index()
    independent = {"mouse": "mouse table", "human": "the table that chose the markers"}
    table.insert(1, "profile from", table["tissue"].map(_PROFILES).map(independent))
    return table


def _alarms(result: Result) -> pd.DataFrame:
    """The findings of tissue and sex."""
    tissues = pd.read_csv(MARKERS_FILE, sep="\t", comment="#").query("kind == 'tissue'")["set"]
    return result.findings[result.findings["signature"].isin([*tissues, "sex"])]


def _untouched(study: Study) -> dict[str, Any]:
    found = _alarms(study.detect(check=study.sheet.get("sex")))
    named = found["sample"].map(study.sheet["bad"]) == "1"
    others = found[~named & (found["signature"] != "sex")]
    return {
        "study": study.name,
        "in named samples": named.sum(),
        "sex, in others": (~named).sum() - len(others),
        "tissue, in others": "; ".join(others["sample"] + " " + others["reason"]),
    }


def _subsets(study: Study, draws: int, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    """Two small groups of samples that nobody named, with some or all of the genes."""
    groups = study.sheet.query("bad != '1'").groupby("group").groups
    for k in _SUBSET_SIZES:
        able = [members for members in groups.values() if len(members) >= k]
        for _ in range(draws if len(able) > 1 else 0):
            pair = [rng.permutation(able[i])[:k] for i in rng.permutation(len(able))[:2]]
            values, row = study.values.loc[np.concatenate(pair)], {"size": f"{k}+{k}"}
            some = values.sample(min(_SUBSET_GENES, values.shape[1]), axis=1, random_state=rng)
            for name, part in ("all genes", values), (f"{_SUBSET_GENES:,} genes", some):
                small = Study(study.name, part, study.sheet.loc[part.index], None)
                verdicts = _alarms(small.detect())["verdict"]
                row |= {f"{v}, {name}": (verdicts == v).any() for v in ("outlier", "suspect")}
            yield row


def _flips(study: Study, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    """Give the other sex to one sample, to a third and to all of a study that records it."""
    if "sex" not in study.sheet:
        return
    sexes, row = study.sheet["sex"], {"study": study.name}
    other = dict(zip(sexes.unique(), sexes.unique()[::-1], strict=True))
    # A female leaves no evidence in a table without XIST.
    has_xist = "XIST" in identify(as_matrix(study.values), "auto").sex
    shown = has_xist | sexes.str.lower().str.startswith("m")
    alone = replace(study, sheet=study.sheet.assign(group="all"), covariates=None)
    counts = np.zeros(3, dtype=int)
    for size in 1, len(sexes) // 3, len(sexes):
        flipped = sexes.index.isin(rng.permutation(sexes.index)[:size])
        found = _alarms(alone.detect(check=sexes.mask(flipped, sexes.map(other))))
        called = sexes.index.isin(found.query("cause == 'label'")["sample"])
        counts += [(flipped & shown).sum(), (flipped & called).sum(), (~flipped & called).sum()]
    columns = "flips with the genes present", "found", "right labels called wrong"
    yield row | {"XIST": has_xist} | dict(zip(columns, counts, strict=True))


def _cost(repeats: int, rng: np.random.Generator, ids: pd.DataFrame) -> pd.DataFrame:
    """CPU time of `detect` on 20 x 60,000 simulated counts, with the markers and without."""
    # A quarter of an annotation's genes have no symbol, and go by the name of a clone.
    clones = range(60_000 - len(ids))
    unnamed = {
        "symbol": map("AC{:06}.1".format, clones),
        "ensembl": map("ENSG9{:010}".format, clones),
    }
    ids = pd.concat([ids, pd.DataFrame(unnamed)])
    counts = rng.negative_binomial(10, 10 / (10 + rng.lognormal(3, 2, len(ids))), (20, len(ids)))
    rows = []
    namings = {"symbols": ids["symbol"], "Ensembl ids": ids["ensembl"]}
    for naming, names in (namings | {"ids with versions": ids["ensembl"] + ".12"}).items():
        frame, times = pd.DataFrame(counts, columns=names.to_numpy()), np.empty((repeats, 2))
        for at in np.ndindex(times.shape):
            start = time.process_time()
            detect(frame, groups=np.arange(20) % 2, gene_sets=(None, "auto")[at[1]], n_jobs=1)
            times[at] = time.process_time() - start
        without, with_markers = times.min(axis=0)
        rows.append((naming, without, with_markers / without - 1))
    return pd.DataFrame(rows, columns=["genes named by", "seconds without", "share added"])

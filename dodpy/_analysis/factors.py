"""What the columns of the sample sheet explain, and the cautions that follow. Nothing is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._core.residuals import column_basis
from .._notes import Note, caution, info
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._result.diagnostics import FACTOR_COLUMNS
from .._result.verdicts import FLAGGED
from .._spelling import option, phrase
from .._utils.text import count, listing
from .sheet import as_labels, names_a_batch, usable_columns
from .variance import beyond, explained, mean_square, plain_split

# A column or a split is strong if it explains this share of the variance within groups.
STRONG = 0.1
_ALPHA = 0.05
# A number is confounded if the groups explain this share of its variance.
_CONFOUNDED = 0.9
# Of more samples than this, a random choice is used, since permutations cost their square.
_MOST = 250


@dataclass(frozen=True)
class Samples:
    """The samples whose variance is shared out, and what is known of them."""

    names: pd.Index
    gram: np.ndarray
    groups: np.ndarray
    covariates: list[np.ndarray]
    columns: dict[str, np.ndarray]
    """The sheet's columns, the covariates among them: floats, or text."""


def examine_sheet(
    matrix: Matrix,
    design: Design,
    table: pd.DataFrame,
    rows: np.ndarray,
    gram: np.ndarray,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """Return the usable columns, `Result.factors` and the notes. `gram` is that of the `rows`."""
    covariates = {
        str(name): column.to_numpy() if column.dtype.kind == "f" else as_labels(column)
        for name, column in design.covariates.items()
    }
    columns = usable_columns(design.sheet) | covariates
    sheet = pd.DataFrame(columns, index=table.index)
    verdicts = table["verdict"].to_numpy()
    flagged, judged = np.isin(verdicts, FLAGGED), verdicts != "untested"
    shared, notes = shared_levels(columns, flagged, judged, design.groups)
    if "depth" in table:
        columns["depth"] = np.log(np.maximum(table["depth"].to_numpy(float), 1))

    # One outlier would swamp the variance, but a batch of them is just what is sought.
    kept = ((verdicts != "outlier") | shared) & (design.unlabelled() == "")
    place = ""
    if matrix.strata:
        place = max(matrix.strata, key=lambda name: kept[matrix.strata[name]].sum())
        kept &= np.isin(np.arange(len(kept)), matrix.strata[place])
    chosen = np.sort(np.random.default_rng(seed).permutation(np.flatnonzero(kept[rows]))[:_MOST])
    if len(chosen) < 3:
        return sheet, pd.DataFrame(), notes
    rows = rows[chosen]
    # New samples are judged for how they differ from a reference, so that is no hidden batch.
    fitted = [matrix.trusted, *covariates.values()]
    samples = Samples(
        matrix.samples[rows],
        gram[np.ix_(chosen, chosen)],
        design.groups[rows],
        [values[rows] for values in fitted],
        {name: values[rows] for name, values in columns.items()},
    )
    factors, cautions = measure_factors(samples, [*map(str, design.crossed.columns)], seed)
    if place:
        cautions = [replace(note, text=f"In {place}: {note.text}") for note in cautions]
    return sheet, factors, cautions + notes


def measure_factors(
    samples: Samples, group_names: list[str], seed: int
) -> tuple[pd.DataFrame, list[Note]]:
    """The table of `Result.factors`, and the cautions on batches that the design lacks."""
    rng, gram = np.random.default_rng(seed), samples.gram
    terms = {name: _regressors(values) for name, values in samples.columns.items()}
    groups = column_basis(_regressors(samples.groups))
    design = column_basis(np.hstack([groups, *map(_regressors, samples.covariates)]))
    within = mean_square(gram, groups)

    def test(basis: np.ndarray, added: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Share of the variance within groups, p-value and corrected p-value of each term."""
        free, left = len(gram) - basis.shape[1], mean_square(gram, basis)
        added = {name: term for name, term in added.items() if 0 < term.shape[1] < free}
        if not added or left <= 1e-12 * np.abs(gram).max():
            return {}
        values = explained(gram, basis, list(added.values()), rng).T * [left / within, 1, 1]
        return dict(zip(added, values, strict=True))

    in_groups = {name: beyond(groups, term) for name, term in terms.items()}
    lacking = {name: beyond(design, term) for name, term in terms.items()}
    fitted = [name for name in terms if not lacking[name].size]
    outside = test(design, lacking)
    found = test(groups, {name: in_groups[name] for name in fitted}) | outside
    rows = {
        name: (
            *found.get(name, (np.nan, np.nan))[:2],
            name in fitted,
            name not in group_names and _confounded(values, groups, in_groups[name].shape[1]),
            len(set(values) - {""}) if values.dtype == object else 0,
        )
        for name, values in samples.columns.items()
    }
    rows = dict(sorted(rows.items(), key=lambda row: -np.nan_to_num(row[1][0], nan=-1)))
    table = pd.DataFrame(rows.values(), pd.Index(rows, name="factor"), FACTOR_COLUMNS)

    strong = {
        name: outside[name][0]
        for name in rows
        if name in outside and outside[name][0] >= STRONG and outside[name][2] <= _ALPHA
    }
    batches = [
        name
        for name, (*_, confounded, levels) in rows.items()
        if confounded and (names_a_batch(name) or (levels and _all_batches(samples.columns[name])))
    ]
    split = plain_split(gram, np.hstack([design, *(lacking[n] for n in strong)]), STRONG, rng)
    grouped = groups.shape[1] > 1
    notes = [
        *_on_strong(strong, grouped),
        *_on_confounded(batches),
        *_on_split(samples.names, split, grouped),
    ]
    return table, notes


def _regressors(values: np.ndarray) -> np.ndarray:
    """A label's indicators, or a number less its mean, which stands in where it is unknown."""
    if values.dtype.kind != "f":
        codes, levels = pd.factorize(values)
        return np.eye(len(levels))[codes]
    known = ~np.isnan(values)
    values = values - values[known.argmax()]
    return np.where(known, values - values[known].sum() / max(known.sum(), 1), 0)[:, None]


def _confounded(values: np.ndarray, groups: np.ndarray, rank_within: int) -> bool:
    """Whether some difference between the groups cannot be told from this column's effect."""
    if values.dtype == object:
        return "" not in values and rank_within < len(set(values)) - 1
    centred = _regressors(values)
    return bool(((groups.T @ centred) ** 2).sum() > _CONFOUNDED * (centred**2).sum())


def _all_batches(labels: np.ndarray) -> bool:
    return all(map(names_a_batch, set(labels)))


def _on_strong(shares: dict[str, float], grouped: bool) -> list[Note]:
    if not shares:
        return []
    (name, share), *others = shares.items()
    within = " within groups" * grouped
    how = f"as a covariate ({option('covariates', name)})"
    how = how if grouped else f"as the groups ({option('groups', name)}) or {how}"
    text = (
        f"The column {name} explains {share:.0%} of the variance{within}, but the design lacks "
        f"it. Give it {how} for a sharper test, and allow for it in your own analysis too."
    )
    if name == "depth":
        text = (
            f"Depth explains {share:.0%} of the variance{within}, even after normalisation. Check "
            "whether the shallow libraries were prepared together, or from poorer RNA."
        )
    if others:
        also = listing(f"{name} ({share:.0%})" for name, share in others)
        text += f" Also strong, perhaps for the same reason: {also}."
    return [caution("strong_factor", text)]


def _on_confounded(batches: list[str]) -> list[Note]:
    text = (
        f"The groups are confounded with {listing(batches)}: some groups have no batch in common. "
        "No analysis can tell a difference between those groups from a batch effect. To separate "
        "the two, process some samples of each group together."
    )
    return [caution("confounded_batch", text)] * bool(batches)


def _on_split(names: pd.Index, split: np.ndarray, grouped: bool) -> list[Note]:
    how = phrase("as groups", shell="with --samples and --group")
    how = f"with {option('covariates')}" if grouped else how
    text = (
        f"{'Within the groups, the' if grouped else 'The'} samples split plainly into two "
        f"clusters that no known column explains: {len(split)} samples ({listing(names[split])}) "
        "lie apart from the others. Look in your records for a batch or a condition that they "
        f"share, and give it {how}."
    )
    return [caution("clusters", text)] * bool(len(split))


def shared_levels(
    columns: Mapping[str, np.ndarray], flagged: np.ndarray, judged: np.ndarray, groups: np.ndarray
) -> tuple[np.ndarray, list[Note]]:
    """The flagged samples that share a level, such as a donor, beyond chance, and a note on it."""
    shared, said = np.zeros(len(flagged), dtype=bool), []
    n, total = judged.sum(), flagged.sum()
    for name, values in columns.items() if 1 < total < n else ():
        # A column that only repeats the groups says nothing new.
        if values.dtype != object or len(set(zip(groups, values, strict=True))) == len(set(groups)):
            continue
        levels = set(values[judged]) - {""}
        for level in sorted(levels & set(values[flagged])):
            members = judged & (values == level)
            size, hits = members.sum(), (members & flagged).sum()
            by_chance = len(levels) * _hypergeometric_tail(hits, size, total, n)
            if hits > 1 and (hits == size == total or by_chance <= _ALPHA):
                shared |= members & flagged
                said.append(f"{hits} have {name} {level}, which has {count(size, 'sample')} in all")
    text = (
        f"Of the {total} flagged samples, {'; '.join(said[:3])}. Look for one cause that they "
        "share before you judge them one by one."
    )
    return shared, [info("shared_level", text)] * bool(said)


def _hypergeometric_tail(hits: int, size: int, drawn: int, n: int) -> float:
    """The chance of at least `hits` among `size` of `n` samples. scipy.stats is slow to import."""

    def log_choose(a: int, b: np.ndarray | int) -> np.ndarray:
        return gammaln(a + 1) - gammaln(b + 1) - gammaln(a - b + 1)

    k = np.arange(hits, min(size, drawn) + 1)
    return np.exp(
        log_choose(size, k) + log_choose(n - size, drawn - k) - log_choose(n, drawn)
    ).sum()

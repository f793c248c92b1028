"""What the columns of the sample sheet explain, and the cautions that follow. Nothing is fitted."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._core.residuals import column_basis
from .._notes import Note, caution, info
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._result.verdicts import BY_LABEL, FLAGGED
from .._spelling import option, phrase
from .._utils.text import listing
from .sheet import as_labels, names_a_batch, usable_columns
from .variance import beyond, explained, mean_square, plain_split

# A column that truly explains a tenth of the variance often seems to explain less.
_STRONG_COLUMN, _STRONG_SPLIT = 0.05, 0.1
_ALPHA = 0.05
# A number is confounded if the groups explain this share of its variance.
_CONFOUNDED = 0.9
# Of more samples than this, a random choice is used, since permutations cost their square.
_MOST_SAMPLES = 200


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
    sheet, rng = pd.DataFrame(columns, index=table.index), np.random.default_rng(seed)
    verdicts, causes = table["verdict"].to_numpy(), table["cause"].to_numpy()
    shared, notes = shared_levels(columns, verdicts, design.groups)
    depth = "sequencing depth" if "depth" in columns else "depth"
    if "depth" in table:
        columns[depth] = np.log(np.maximum(table["depth"].to_numpy(float), 1))

    outlier, labelled = (verdicts == "outlier") & ~shared, design.unlabelled() == ""
    usable = labelled & ~(outlier & np.isin(causes, BY_LABEL))
    place = max(matrix.strata, key=lambda name: usable[matrix.strata[name]].sum(), default="")
    if matrix.strata:
        usable &= np.isin(np.arange(len(usable)), matrix.strata[place])
    chosen = np.sort(rng.permutation(np.flatnonzero(usable[rows]))[:_MOST_SAMPLES])
    sound = chosen[~outlier[rows[chosen]]]
    if len(sound) < 3:
        return sheet, pd.DataFrame(), notes

    def model(some: np.ndarray, added: list[str]) -> tuple[np.ndarray, np.ndarray]:
        # New samples are judged for how they differ from a reference, so that is no hidden batch.
        terms = [design.groups, matrix.trusted, *(columns[n] for n in (*covariates, *added))]
        regressors = np.hstack([_regressors(values[rows[some]]) for values in terms])
        return gram[np.ix_(some, some)], column_basis(regressors)

    known = {name: values[rows[sound]] for name, values in columns.items()}
    factors, strong = _measure(*model(sound, []), design.groups[rows[sound]], known, depth, rng)
    # Confounding is a fact of the experiment, so the outliers count here.
    confounded = [
        name
        for name, values in columns.items()
        if name not in design.crossed and _confounded(values[labelled], design.groups[labelled])
    ]
    factors.insert(3, "confounded", factors.index.isin(confounded))
    batches = [name for name in confounded if _is_batch(name, known[name])]
    # One outlier can hide a split, but several can be one side of it.
    for some in [chosen, sound][len(sound) == len(chosen) :]:
        if len(split := rows[some[plain_split(*model(some, [*strong]), _STRONG_SPLIT, rng)]]):
            break
    grouped = bool(design.labels)
    cautions = [
        *_on_strong(strong, known, grouped),
        *_on_confounded(batches),
        *_on_split(matrix.samples[split], grouped),
    ]
    if place:
        cautions = [replace(note, text=f"In {place}: {note.text}") for note in cautions]
    return sheet, factors, cautions + notes


def _measure(
    gram: np.ndarray,
    design: np.ndarray,
    codes: np.ndarray,
    columns: Mapping[str, np.ndarray],
    depth: str,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Return the table of factors, and the shares of the strong ones that the `design` lacks."""
    terms = {name: _regressors(values) for name, values in columns.items()}
    groups = column_basis(_regressors(codes))
    within = mean_square(gram, groups)

    def test(basis: np.ndarray, added: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Each term's share of the variance within groups, p-value and corrected p-value."""
        free, left = len(gram) - basis.shape[1], mean_square(gram, basis)
        added = {name: term for name, term in added.items() if 0 < term.shape[1] < free}
        if not added or left <= 1e-12 * np.abs(gram).max():
            return {}
        # The column `depth` is ours, and no covariate that the user could give: it gets no caution.
        family = np.array([name != depth for name in added])
        values = explained(gram, basis, list(added.values()), family, rng)
        return dict(zip(added, values.T * [min(left / within, 1), 1, 1], strict=True))

    in_groups = {name: beyond(groups, term) for name, term in terms.items()}
    lacking = in_groups
    if design.shape[1] > groups.shape[1]:
        lacking = {name: beyond(design, term) for name, term in terms.items()}
    fitted = {name: in_groups[name] for name in terms if not lacking[name].size}
    found = test(groups, fitted) | test(design, lacking)
    names = sorted(terms, key=lambda name: -found[name][0] if name in found else 1)
    rows = [
        (
            *found.get(name, (np.nan, np.nan))[:2],
            name in fitted and bool(np.ptp(terms[name], axis=0).any()),
            len(set(columns[name]) - {""}) if columns[name].dtype == object else 0,
        )
        for name in names
    ]
    strong = {
        name: found[name][0]
        for name in names
        if name in found.keys() - fitted.keys()
        and found[name][0] >= _STRONG_COLUMN
        and found[name][2] <= _ALPHA
    }
    titles = ["share", "pvalue", "in_design", "levels"]
    return pd.DataFrame(rows, pd.Index(names, name="factor"), titles), strong


def _regressors(values: np.ndarray) -> np.ndarray:
    """A label's indicators, or a number less its mean, which stands in where it is unknown."""
    if values.dtype.kind != "f":
        codes, levels = pd.factorize(values)
        return np.eye(len(levels))[codes]
    known = ~np.isnan(values)
    values = values - values[known.argmax()]
    values = values / (np.abs(values[known]).max(initial=0) or 1)
    return np.where(known, values - values[known].sum() / max(known.sum(), 1), 0)[:, None]


def _confounded(values: np.ndarray, groups: np.ndarray) -> bool:
    """Whether some difference between the groups cannot be told from this column's effect."""
    known = values != "" if values.dtype == object else ~np.isnan(values)
    values, groups = values[known], pd.factorize(groups[known])[0]
    if not groups.any():
        return False
    sizes = np.bincount(groups)
    if values.dtype != object:
        centred = _regressors(values)[:, 0]
        between = (np.bincount(groups, centred) ** 2 / sizes).sum()
        return bool(between > _CONFOUNDED * (centred**2).sum())
    levels = pd.factorize(values)[0]
    counts = np.zeros((len(sizes), levels.max() + 1))
    np.add.at(counts, (groups, levels), 1)
    # Each set of groups that shares no level with the rest has a canonical correlation of 1.
    correlations = np.linalg.svd(counts / np.sqrt(np.outer(sizes, counts.sum(0))), compute_uv=False)
    return bool((correlations > 1 - 1e-9).sum() > 1)


def _is_batch(name: str, values: np.ndarray) -> bool:
    """Only its words tell a confounded batch from a second description of the groups."""
    return names_a_batch(name) or all(names_a_batch(str(value)) for value in set(values))


def _on_strong(
    shares: dict[str, float], columns: Mapping[str, np.ndarray], grouped: bool
) -> list[Note]:
    if not shares:
        return []
    (name, share), *others = shares.items()
    within = " within groups" * grouped
    how = f"as a covariate ({option('covariates', name)})"
    if not grouped and columns[name].dtype == object:
        how = f"as the groups ({option('groups', name)}) or {how}"
    text = (
        f"The column {name} explains {share:.0%} of the variance{within}, but the design lacks "
        f"it. Give it {how} for a sharper test, and allow for it in your own analysis too."
    )
    if others:
        also = listing(f"{name} ({share:.0%})" for name, share in others)
        text += f" These columns are strong too, perhaps for the same reason: {also}."
    return [caution("strong_factor", text)]


def _on_confounded(batches: list[str]) -> list[Note]:
    text = (
        f"The groups are confounded with {listing(batches)}: some groups share no batch with the "
        "rest. No analysis can tell their difference from a batch effect. To separate "
        "the two, process some samples of each group together."
    )
    return [caution("confounded_batch", text)] * bool(batches)


def _on_split(split: pd.Index, grouped: bool) -> list[Note]:
    how = phrase("as groups", shell="with --samples and --group")
    how = f"with {option('covariates')}" if grouped else how
    text = (
        f"{'Within the groups, the' if grouped else 'The'} samples split plainly into two "
        f"clusters that no known column explains: {len(split)} samples ({listing(split)}) "
        "lie apart from the others. Look in your records for a batch or a condition that they "
        f"share, and give it {how}."
    )
    return [caution("clusters", text)] * bool(len(split))


def shared_levels(
    columns: Mapping[str, np.ndarray], verdicts: np.ndarray, groups: np.ndarray
) -> tuple[np.ndarray, list[Note]]:
    """The flagged samples that share a level, such as a donor, beyond chance, and a note on it."""
    flagged, judged = np.isin(verdicts, FLAGGED), verdicts != "untested"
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
            whole = hits == size == total or (verdicts[members] == "outlier").all()
            if hits > 1 and (whole or by_chance <= _ALPHA):
                shared |= members & flagged
                said.append(f"{hits} of the {size} samples with {name} {level} are flagged")
    text = (
        f"Some flagged samples belong together: {listing(said, 3)}. Look for one cause that they "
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

"""A paragraph for a paper's methods, and the settings behind it."""

from typing import Any

from .._core.tuning import SUSPECT_LEVEL
from .._methods import STATISTICS, Method
from .._result import Result
from .._result.display import parts_of
from .._utils.text import count, listing
from .verdict import inseparable

REFERENCE = (
    "Lee S, Jeon Y (2025). DOD: Detection of outliers in high dimensional data with distance of "
    "distances."
)
# A sentence for a paper names this many outliers, and only counts more.
_MOST_NAMED = 12
_TRANSFORMS = {
    "counts": "Counts were filtered, normalised for depth and log2-transformed",
    "log": "Values were filtered, normalised and log2-transformed",
    "rank": "Values were ranked within each sample",
    "none": "Values were not transformed",
}


def methods_paragraph(result: Result) -> str:
    """What was done and found, keeping the paper's method apart from dodpy's additions."""
    params, method = result.params, result._method
    sentences = [
        f"Outlying samples were sought with dodpy {params['version']}, using the "
        f"{STATISTICS[method.statistic]} statistic of Lee and Jeon (2025).",
        _pseudobulk(params),
        _preparation(result),
        _stepwise(result) if method.stepwise else _paper(method, params),
        _parts(result),
        _outcome(result),
    ]
    return " ".join(filter(None, sentences))


def settings(result: Result) -> dict[str, str]:
    """The settings that were in force, as text."""
    return {
        name: listing(value, 20) if isinstance(value, list) else _shown(value)
        for name, value in result.params.items()
        if value not in (None, [])
    }


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _pseudobulk(params: dict[str, Any]) -> str:
    if "sample_key" not in params:
        return ""
    how = "summed" if params["transform"] == "counts" else "averaged"
    given = [params[key] for key in ("sample_key", "cell_type_key") if key in params]
    keys = " and ".join(listing(key) if isinstance(key, list) else str(key) for key in given)
    return (
        f"Cells were {how} into pseudobulk samples by {keys}, and those of at least "
        f"{count(params['min_cells'], 'cell')} were tested."
    )


def _preparation(result: Result) -> str:
    params = result.params
    scaled = f", each divided by its {params['scale'].upper()}" if params["scale"] else ""
    features = count(params["n_genes"], "feature" if "use_rep" in params else "gene")
    said = (
        f"{_TRANSFORMS[params['transform']]}, and {'up to ' * bool(parts_of(params))}{features} "
        f"were used{scaled}."
    )
    design = []
    if groups := params["groups"]:
        named = "" if groups == ["groups"] else f" ({', '.join(groups)})"
        design.append(f"group means{named}")
    if params["covariates"]:
        design.append(f"the effects of {', '.join(params['covariates'])}")
    if design:
        said += f" In a step that dodpy adds, {' and '.join(design)} were removed."
    return said


def _stepwise(result: Result) -> str:
    params = result.params
    suspects = f", and others with p ≤ {SUSPECT_LEVEL} suspects" * (params["alpha"] < SUSPECT_LEVEL)
    pairs = " Where one of only two replicates was at fault, both were called suspects."
    return (
        "Significance came from dodpy's stepwise test, which extends the random-rotation test of "
        "that paper and is not part of it: the statistic is computed on residuals whose leading "
        "axes are shrunk, the top score is compared with those of rotated residuals (up to "
        f"{params['n_rotations']} rotations a step, seed {params['rng']}), and this is repeated "
        f"as the top samples are removed. Samples with a family-wise p ≤ {params['alpha']:g} were "
        f"called outliers{suspects}.{pairs if inseparable(result) else ''}"
    )


def _paper(method: Method, params: dict[str, Any]) -> str:
    alpha = f"{params['alpha']:g}"
    rotations = f"{params['n_rotations'] or 0:,} random rotations, seed {params['rng']}"
    how = {
        "clustering": f"two clusters of scores, the upper holding at most {alpha} of the "
        f"samples, with a gap factor of {params['gap']}",
        "pooled": f"{rotations}, each sample tested at level {alpha}",
        "family_wise": f"{rotations}, family-wise level {alpha}",
    }[method.procedure]
    algorithm = f"Algorithm {method.algorithm} ({method.label}: {how})"
    return f"Outliers were called by that paper's {algorithm}."


def _parts(result: Result) -> str:
    return {
        "": "",
        "cell types": "Each cell type was tested on its own, with a Bonferroni correction.",
        "blocks": f"As an approximation, samples were tested in random blocks of about "
        f"{result.params['block_size']}, with a Bonferroni correction.",
    }[parts_of(result.params)]


def _outcome(result: Result) -> str:
    table = result._table

    def of(number: int, one: str, many: str) -> str:
        return f"{number:,} {one if number == 1 else many}"

    outliers = result.outliers
    found = ["none was called an outlier"]
    if outliers:
        names = f" ({listing(outliers, _MOST_NAMED)})" if len(outliers) <= _MOST_NAMED else ""
        found = [of(len(outliers), "was called an outlier", "were called outliers") + names]
    if empty := int((table["outlier"] & table["score"].isna()).sum()):
        found[0] += f", {empty:,} without a test for having almost no data"
    if result.suspects:
        found.append(of(len(result.suspects), "was a suspect", "were suspects"))
    if untested := int((table["verdict"] == "untested").sum()):
        found.append(f"{untested:,} could not be tested")
    return f"Of {count(len(table), 'sample')}, {'; '.join(found)}."

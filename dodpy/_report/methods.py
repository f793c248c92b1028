"""A paragraph for a paper's methods, and the settings behind it."""

import math
from typing import Any

from .._core import tuning
from .._methods import STATISTICS, Method
from .._result import Result
from .._result.display import by_checks, judged, parts_of
from .._utils.text import count, listing
from .verdict import inseparable, is_exact

REFERENCE = (
    "Lee S, Jeon Y (2025). DOD: Detection of outliers in high dimensional data with distance of "
    "distances."
)
# A sentence for a paper names this many outliers, and only counts more.
_MOST_NAMED = 12
# That of dodpy 0.1, whose results do not record it.
_FIRST_SUSPECT_LEVEL = 0.25
_TRANSFORMS = {
    "counts": "Counts were filtered, normalised for depth and log2-transformed",
    "log": "Values were filtered, normalised and log2-transformed",
    "rank": "Values were ranked within each sample",
    "none": "Values were not transformed",
}


def methods_paragraph(result: Result) -> str:
    """What was done and found, keeping the paper's method apart from dodpy's additions."""
    params, method = result.params, result._method
    if math.isnan(result.threshold):
        return (
            f"Samples were screened with dodpy {params['version']}, and too few had enough data "
            f"for a test. {_outcome(result)}"
        )
    sentences = [
        f"Outlying samples were sought with dodpy {params['version']}, using the "
        f"{STATISTICS[method.statistic]} statistic of Lee and Jeon (2025).",
        _pseudobulk(params),
        _preparation(result),
        _own_test(result) if method.stepwise else _paper(method, params),
        _parts(result),
        _outcome(result),
    ]
    return " ".join(filter(None, sentences))


def settings(result: Result) -> dict[str, str]:
    """The settings that were in force, as text."""
    return {
        name: listing(value, 20) if isinstance(value, list) else _shown(value)
        for name, value in result.params.items()
        if value not in (None, []) and not (isinstance(value, float) and math.isnan(value))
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


def _own_test(result: Result) -> str:
    pairs = " Where the data could not tell which of two was at fault, both were called suspects."
    return (
        "The test around the statistic is dodpy's: it builds on that paper and is not part of it. "
        f"The statistic was computed on residuals whose leading axes were shrunk, {_null(result)}. "
        f"{_calls(result)}{pairs if inseparable(result) else ''}"
    )


def _null(result: Result) -> str:
    params = result.params
    if is_exact(result):
        return (
            "and the top score was compared with those of randomly rotated residuals (up to "
            f"{params['n_rotations']} rotations a step, seed {params['rng']}), again and again as "
            "the top samples were removed"
        )
    peers, own = "the cohort less its farthest samples", "the cohort's"
    if trusted := params["n_reference"]:
        peers, own = f"a reference of {count(trusted, 'sample')}", "the reference's"
    scatter = (
        f"whose scatter combines that of {tuning.STUDIES} real studies with {own} own"
        if params["scatter"] == "auto"
        else f"with the scatter of log noise levels set to {params['scatter']:g}"
    )
    return f"for each sample against {peers}, and referred to a heavy-tailed null {scatter}"


def _calls(result: Result) -> str:
    params, alpha = result.params, result.params["alpha"]
    outliers = f"Samples with a nominal family-wise p ≤ {alpha:g} were called outliers"
    if not by_checks(params):
        suspects = f", and others with p ≤ {_FIRST_SUSPECT_LEVEL} suspects"
        return f"{outliers}{suspects * (alpha < _FIRST_SUSPECT_LEVEL)}."
    checks = []
    types = ["cell type"] * (parts_of(params) == "cell types")
    if labels := [*params["groups"], *params["check"], *types]:
        checks.append(f"wrong labels ({', '.join(dict.fromkeys(labels))})")
    if params["n_genes"] >= tuning.LEAST_FOR_GENES:
        checks.append("a few genes that are far too high")
    further = f"Under the same error rate, dodpy checked for {' and for '.join(checks)}. "
    return (
        f"{further * bool(checks)}{outliers}. Those with p ≤ {_suspect_level(result):.3g} or with "
        f"another doubt, such as {'a mixture, ' * bool(labels)}a duplicate or little data, were "
        "called suspects."
    )


def _suspect_level(result: Result) -> float:
    """From the result's own two lines, which Šidák's rule drew for one number of samples."""
    lines = (result.params["suspect_threshold"], result.threshold)
    low, high = (math.log1p(-(10**-line)) for line in lines)
    return float(1 - (1 - result.params["alpha"]) ** (low / high))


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
        "cell types": "Each cell type was tested on its own, and all shared the error rate.",
        "blocks": f"As an approximation, samples were tested in random blocks of about "
        f"{result.params['block_size']}, which shared the error rate.",
    }[parts_of(result.params)]


def _outcome(result: Result) -> str:
    table = judged(result._table, result._notes)

    def of(number: int, one: str, many: str) -> str:
        return f"{number:,} {one if number == 1 else many}"

    outliers = result.outliers
    found = ["none was called an outlier"]
    if outliers:
        names = f" ({listing(outliers, _MOST_NAMED)})" if len(outliers) <= _MOST_NAMED else ""
        found = [of(len(outliers), "was called an outlier", "were called outliers") + names]
    if empty := int((table["outlier"] & table["score"].isna()).sum()):
        found[0] += f", {empty:,} without a test for having too little data"
    if result.suspects:
        found.append(of(len(result.suspects), "was a suspect", "were suspects"))
    if untested := int((table["verdict"] == "untested").sum()):
        found.append(f"{untested:,} could not be tested")
    return f"Of {count(len(table), 'sample')}, {'; '.join(found)}."

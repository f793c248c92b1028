"""A paragraph for a paper's methods, and the settings behind it."""

import math
from typing import Any

import numpy as np

from .._methods import STATISTICS, Method
from .._result import Result
from .._result.display import by_checks, judged, parts_of
from .._utils.text import count, listing
from .verdict import is_exact

REFERENCE = (
    "Lee S, Jeon Y (2025). DOD: Detection of outliers in high dimensional data with distance of "
    "distances."
)
# Of each verdict and cause. A paper would list more in a table.
_MOST_NAMED = 25
_BECAUSE = {
    "label": "a resemblance to another label",
    "mixture": "a position between two groups",
    "genes": "abnormally high expression of some genes",
    "distance": "an unusual distance from the other samples",
    "duplicate": "near identity with another sample",
    "depth": "low sequencing depth",
    "missing": "missing values",
}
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
        f"Samples were screened for outliers with dodpy {params['version']}, using "
        f"{'its own test, which was developed from ' * method.stepwise}the "
        f"{STATISTICS[method.statistic]} method of Lee and Jeon (2025).",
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
    return (
        f"{_TRANSFORMS[params['transform']]}, and {'up to ' * bool(parts_of(params))}{features} "
        f"were used{scaled}."
    )


def _comparison(params: dict[str, Any]) -> str:
    peers = "the other samples"
    if trusted := params["n_reference"]:
        peers = f"a reference of {count(trusted, 'sample')}"
    if groups := params["groups"]:
        peers += f" of the same {_and(['group' if name == 'groups' else name for name in groups])}"
    covariates = params["covariates"]
    adjusted = f", after adjusting for {_and(covariates)}" if covariates else ""
    return f"Each sample was compared with {peers}{adjusted}."


def _own_test(result: Result) -> str:
    params, alpha = result.params, result.params["alpha"]
    null = "the variation among sound samples, as estimated from this study and published ones"
    if is_exact(result):
        null = (
            f"random rotations of the residuals in a stepwise test (up to {params['n_rotations']} "
            f"rotations a step, seed {params['rng']})"
        )
    elif params["scatter"] != "auto":
        null = f"log noise levels with a standard deviation of {params['scatter']:g}"
    distance = "Its distance from them, with the leading principal components shrunk,"
    said = f"{_comparison(params)} {distance} was judged against {null}. "
    level = f"a nominal family-wise p ≤ {alpha:g}"
    if not by_checks(params):
        return f"{said}Samples with {level} were considered outliers."
    codes = {note.code for note in result._notes}
    checks = {
        "wrong labels": params["groups"] or params["check"] or params.get("cell_type_key"),
        "genes at abnormally high levels": _varies(result, "high_genes"),
        "any measured markers of foreign tissue": "genes_known" in codes
        and "not_levels" not in codes,
        "sex (by XIST and Y-linked genes)": "sex" in result._table,
        "low sequencing depth": "depth" in result._table,
        "duplicates": True,
    }
    return (
        f"{said}Samples were also checked for {_and([name for name in checks if checks[name]])}. "
        f"Clear evidence of a fault ({level}, or the breach of a fixed limit) made a sample an "
        "outlier, and weaker or ambiguous evidence made it a suspect."
    )


def _varies(result: Result, measure: str) -> bool:
    values = result._diagnostics.measures.get(measure, np.empty(0))
    return len(set(values[np.isfinite(values)])) > 1


def _and(names: list[Any], word: str = "and") -> str:
    """Such as 'a, b and c'."""
    *first, last = map(str, dict.fromkeys(names))
    if len(first) >= _MOST_NAMED:
        return listing(names, _MOST_NAMED)
    return f"{', '.join(first)} {word} {last}" if first else last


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
    return f"{_comparison(params)} Outliers were called by that paper's {algorithm}."


def _parts(result: Result) -> str:
    return {
        "": "",
        "cell types": "Each cell type was tested on its own, and all shared the error rate.",
        "blocks": f"As an approximation, samples were tested in random blocks of about "
        f"{result.params['block_size']}, which shared the error rate.",
    }[parts_of(result.params)]


def _outcome(result: Result) -> str:
    table = judged(result._table, result._notes)
    leading = result.findings.drop_duplicates("sample").set_index("sample")
    signatures = leading["signature"].where(leading["cause"].isin(("genes", "label")), "")
    because = leading["cause"].map(_BECAUSE).fillna("a high score")
    because = because.mask(signatures != "", "raised " + signatures + " marker genes")
    because = because.mask(signatures == "sex", "unexpected expression of sex genes")

    def of(names: list[Any], one: str, many: str) -> str:
        own = because.loc[names]
        causes = [
            f"{text} ({_and(list(part.index))})" for text, part in own.groupby(own, sort=False)
        ]
        called = (
            f"one was called {one}" if len(names) == 1 else f"{len(names):,} were called {many}"
        )
        return f"{called} because of {_and(causes, 'or')}."

    outliers, suspects = result.outliers, result.suspects
    said = f"Of {count(len(table), 'sample')}, "
    said += of(outliers, "an outlier", "outliers") if outliers else "none was called an outlier."
    if suspects:
        lead = "In addition," if outliers else "However,"
        said += f" {lead} {of(suspects, 'a suspect', 'suspects')}"
    if untested := table.index[table["verdict"] == "untested"].tolist():
        said += f" No test was possible for {_and(untested)}."
    return said

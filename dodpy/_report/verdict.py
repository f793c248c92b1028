"""How far to trust the verdicts."""

import numpy as np

from .._result import Result
from .._result.display import by_checks, parts_of
from .._result.verdicts import MEASURED

# Above this alpha, an outlier has no more evidence than the default asks of a suspect.
_LENIENT = 0.15


def certainty(result: Result) -> str:
    """How often the method raises a false alarm, and on what that was measured."""
    method, params = result._method, result.params
    chance = f"{100 * params['alpha']:g}%"
    lenient = " That is lenient: take an outlier as a hint." * (params["alpha"] > _LENIENT)
    if np.isnan(result.threshold):
        return "No sample could be tested. The outliers were called for having too little data."
    if method.procedure == "clustering":
        return (
            f"{method.label} looks for a gap in the scores. It gives no p-values and has no "
            "stated rate of false alarms."
        )
    if method.procedure == "pooled":
        return (
            f"Each sample was tested on its own. Even in normal data of equal noise, up to about "
            f"{chance} of sound samples are called outliers; real samples can be called more often."
        )
    nominal = f"The test is set to show a false outlier in up to {chance} of clean experiments."
    ideal = f"{nominal}{lenient} The rate holds for normal data of equal noise"
    if not method.stepwise:
        return f"{ideal}; real experiments can raise more alarms."
    if not by_checks(params):
        return (
            f"{ideal}; real experiments raise far more alarms. This result is from dodpy "
            f"{params['version']}: run it again for a test made for real samples."
        )
    if is_exact(result):
        return f"{ideal}; real experiments raise far more alarms."
    if params["scatter"] != "auto":
        return (
            f"{nominal}{lenient} The rate holds only if the log noise levels of sound samples "
            f"scatter by {params['scatter']:g}, as was given. It was not measured on real studies."
        )
    return _measured(result, lenient)


def _measured(result: Result, lenient: str) -> str:
    """The default's figures, and where this run is not what they were measured on."""
    params, usual = result.params, result._method.alpha
    # A result of format 2 came from an earlier test, whose figures stand in its notes.
    earlier = " ".join(note.text for note in result._notes if note.code == "scatter")
    current = f"The test was measured on real studies. {MEASURED}"
    said = current if "score" in result._diagnostics.measures else earlier
    if params["alpha"] != usual:
        more = "more" if params["alpha"] > usual else "fewer"
        said += f" This run has alpha {params['alpha']:g}, which calls {more} outliers.{lenient}"
    extras = {
        "a reference": params["n_reference"],
        "pseudobulk of cells": params.get("sample_key"),
        "blocks": parts_of(params) == "blocks",
        "further labels to check": params["check"],
        "scaled genes": params["scale"],
    }
    if used := [name for name, given in extras.items() if given]:
        said += f" Those figures are for runs without {' or '.join(used)}, and may not hold here."
    if params["n_reference"]:
        said += " A sound batch that is unlike the reference can be flagged as a whole."
    return said


def is_exact(result: Result) -> bool:
    """Whether dod or dog tested the distances by rotation, as dodpy 0.1 always did."""
    return not result.params.get("scatter") and not result.params.get("n_reference")

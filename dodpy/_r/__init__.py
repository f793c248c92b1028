"""The Python side of the R package dodr, which calls nothing but `call`."""

import warnings
from typing import Any

from .._notes import InputError
from .._spelling import spelled_for
from .operations import OPERATIONS
from .wire import Wire, decode, encode

# Raise it, here and in rwrapper/R/python.R, whenever a request or a reply changes its form.
PROTOCOL = 4


def call(operation: str, request: Wire) -> Wire:
    """Run one operation. Errors and warnings come back as data, for R to signal as its own."""
    reply: dict[str, Any]
    with warnings.catch_warnings(record=True) as caught, spelled_for("r"):
        warnings.simplefilter("always", UserWarning)
        try:
            reply = {"value": OPERATIONS[operation](**decode(request))}
        except InputError as error:
            reply = {"error": str(error), "kind": "input"}
        except Exception as error:
            reply = {
                "error": f"dodpy failed with {type(error).__name__}: {error}",
                "kind": "python",
            }
    messages = dict.fromkeys(str(warning.message) for warning in caught)
    return encode(reply | {"warnings": list(messages)})

import os

import pytest

from dodpy._compare import bridge


@pytest.fixture(scope="session")
def need_r():
    """Call with a method's name: skips where it cannot run, except in CI, where that is a fault."""

    def need(method="r:dod3"):
        try:
            bridge.require(method)
        except bridge.RUnavailableError as error:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))

    return need

"""The methods named "r:...", and the R packages that they need."""

import numpy as np

from ..._notes import InputError
from . import session

_PACKAGES = {
    "r:pcahubert": "rrcov",
    "r:pcagrid": "rrcov",
    "r:zk": "WGCNA",
    "r:pcout": "mvoutlier",
    "r:rmdp": "Rfast",
}
_TRANSCRIBED = ("r:dod1", "r:dod2", "r:dod3", "r:dog1", "r:dog2", "r:dog3")
NAMES = (*_PACKAGES, *_TRANSCRIBED)


def require(name: str) -> None:
    """Start R and load what the method needs, so that neither counts toward its time."""
    session.start()
    package = _PACKAGES.get(name)
    if package and (complaint := session.load_package(package)):
        raise session.RUnavailableError(
            f"The R package {package} is needed, and did not load: {complaint} "
            f"{_how_to_install(package)}"
        )


def flag(name: str, X: np.ndarray, *, seed: int, **options: float) -> tuple[np.ndarray, list[str]]:
    """True for each row of X that the method calls an outlier, and the warnings that R gave."""
    require(name)
    flags, warnings = session.call(name.removeprefix("r:"), X, seed=seed, **options)
    if flags.shape != (len(X),) or np.isnan(flags).any():
        raise InputError("R did not give every sample a verdict.")
    return flags.astype(bool), warnings


def _how_to_install(package: str) -> str:
    command = f'install.packages("{package}")'
    if package == "WGCNA":
        # Some of what it imports is on Bioconductor, not on CRAN.
        command = 'install.packages("BiocManager"); BiocManager::install("WGCNA")'
    if package in ("rrcov", "WGCNA"):
        command += f" (or, on Debian: sudo apt-get install r-cran-{package.lower()})"
    return f"In R, run: {command}"

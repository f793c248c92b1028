"""Simulated data, and the two real data sets of Lee and Jeon (2025)."""

from ._example import example
from ._real import faces, lymphoma
from ._simulate import simulate

__all__ = ["example", "faces", "lymphoma", "simulate"]

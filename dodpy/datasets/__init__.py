"""Simulated data, and the two real data sets of Lee and Jeon (2025)."""

from ._simulate import simulate

__all__ = ["simulate"]

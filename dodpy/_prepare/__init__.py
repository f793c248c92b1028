"""Containers -> a checked matrix -> transforms -> a Gram matrix. Internal."""

from .pipeline import dense

__all__ = ["dense"]

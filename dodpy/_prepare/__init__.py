"""Containers -> a checked matrix -> transforms -> a Gram matrix."""

"""Bytes to rows of cells, and cells to numbers."""

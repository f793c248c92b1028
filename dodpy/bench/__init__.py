"""Competing methods, the bridge to R, the tables of the paper, and timings."""

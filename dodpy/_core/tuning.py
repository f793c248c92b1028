"""Every tuned constant of the default test, and where it came from."""

SUSPECT_LEVEL = 0.25
"""A p-value up to this earns a second look. By convention: one clean cohort in four has one."""

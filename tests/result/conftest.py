from shown_results import example, faults, hostile, large, result  # noqa: F401

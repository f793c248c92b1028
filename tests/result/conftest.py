from shown_results import example, hostile, large, result  # noqa: F401

"""Other people's outlier rules, one to a module.

Each module has a function of its own name that takes a finite samples x genes array and returns
a boolean array, true for an outlier.
"""

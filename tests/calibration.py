"""A bound on false alarms that a right rate passes and a doubled one fails."""

from scipy.stats import binom

RUNS, RATE = 700, 0.05
MOST = binom.ppf(0.995, RUNS, RATE)
FEWEST = binom.ppf(0.005, RUNS, RATE)

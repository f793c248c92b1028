"""Every tuned constant of the default test, and where it came from.

`dodpy bench fit` fits the three laws to 39 real studies: `least_df`, `leniency`, and the `prior` of
distance and genes. The other constants were chosen by hand, with the same studies in view.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Law:
    """How one check's measure is distributed among the sound samples of real studies."""

    prior: float
    """Its scatter in a typical study."""
    prior_df: float
    """A cohort's own scatter counts as much as the prior at this many degrees of freedom."""
    least_df: float
    """Student's law has this many degrees of freedom more than the cohort gives."""
    leniency: float
    """The odds of the tail are divided by this, which sets the check's rate of alarms."""


DISTANCE = Law(prior=0.196, prior_df=30, least_df=3.0, leniency=1.69)
GENES = Law(prior=0.132, prior_df=8, least_df=3.0, leniency=0.42)
LABEL = Law(prior=0.2, prior_df=4, least_df=3.0, leniency=0.87)
TAIL_DF = 14
"""The most degrees of freedom for distances and genes, whose tails are heavy in any cohort."""
LOOSE = 4
"""A bulk may be looser than the prior because many samples are bad, so it then takes this many
times the degrees of freedom to move it."""
SURELY_TIGHT = 0.99
"""Distances are never given more scatter than this confidence bound from the cohort's own bulk.
That leaves real studies as they were, and finds mild faults in cohorts far tighter than those."""
LEAST_SCATTER = 0.03
"""A bulk of equal values would otherwise make any difference significant."""
STUDIES = 39
MEASURED = (
    "At alpha 0.05, about one in ten of them has an outlier that its authors did not name, and "
    "about one small experiment in three has a suspect."
)
"""What `dodpy bench studies` finds, in the words that notes and reports use."""

SHARES = {"distance": 0.5, "genes": 0.15, "label": 0.35}
"""How alpha is divided. Distance gets most, since it finds most of what analysts named."""
REFERENCE_ODDS = 10.0
"""Chances are multiplied by this for new samples, since half of a real study lies farther from the
other half than its samples do from all the rest. Chosen on splits of the larger studies."""
SUSPECT_LEVEL = 0.15
"""A p-value up to this earns a second look. A third of small experiments have a suspect."""
EXACT_SUSPECT_LEVEL = 0.25
"""The same for normal data, of which one cohort in four then has a suspect."""
LARGE_COHORT = 20
"""From these degrees of freedom on, lying beyond the cohort's own bulk makes a suspect too."""
TOGETHER = 3
"""So many such samples can count for each other. More would flood a skewed cohort with suspects."""
BULK = 0.8
"""The share of a cohort that is assumed to be sound."""
FEW_GENES = 20
"""With fewer, chance alone puts samples close together or a gene far out."""

# Distance
POWER = 1 / 3
"""Eigenvalues are taken to this power. At 1, the data as it is, the leading biological axes hide
other departures; below 1/3 nothing more is found."""
GROUP_PRIOR = 3
"""A group's typical distance is pulled towards the cohort's as by this many samples. Without that,
the two others of a triplicate would decide alone. In a tighter cohort they are trusted more."""
MOST_PULL = 0.25
"""But by no more than this, in logs, so that a noisier group is not flagged for being so."""
TRIM = 2.0
"""A sample this many scatters out leaves the core, up to a fifth of them. That is no verdict."""
GROSS = 3.5
"""One this far out leaves it up to a third, and takes no part in the other checks' fits."""
MATES = 0.1
"""Residuals that the design correlates more than this do not leave together: one may lie far only
because of the other."""
MOST_OVER_LENGTH = 2.0
"""t also rises for a profile that is merely unusual. It counts up to this multiple of how far out
the sample lies, tempered or not, and so not at all for a quiet one or at a ratio near 1."""
QUIET_RATIO = 2 / 3
"""Deep libraries lie at down to 0.7 of the typical distance; a pool or an average lies closer."""
COUNTING_DOUBT = 0.05
"""The share of the predicted counting noise that may be wrong, as seen in simulated counts."""
CELL_DOUBT = 1.0
"""Drawing few cells moves a sample along only a few axes, so that noise can be twice the mean."""
MOST_DEPTH_ODDS = 8.0
"""Shallow libraries fail more often, so each gets a part of alpha that is inverse to its depth,
up to this multiple of a typical one's."""

# The exact test
SMALL_GROUP = 8
"""The spread of a group up to this size is so uncertain that the null must estimate it too."""
ONE_AT_A_TIME = 100
"""Up to this many samples, they leave one at a time; above it, in batches, to save rotations."""

# Label
LABEL_GENES = 2000
"""Markers are sought among this many of the most variable genes. More add nothing."""
MARKERS = 100
MARKER_POWER = 1.25
"""Markers weigh as this power of t². Higher powers favour few genes, such as those of sex, and
in triplicates find a donor's sex where the condition was asked for."""
MARKER_PRIOR_DF = 20
"""How far a marker's variance is shrunk to the median gene's, for the same reason."""
DOUBTFUL = 0.15
"""A sample beyond this position is left out once, to see where it then lies."""
ACROSS = 0.7
"""Beyond this position a sample lies in the other level, and short of it between the two."""
SEPARATE = 0.35
"""Levels differ only if their samples lie, on average, short of this."""
SWAP_BONUS = 1.15
"""Two samples that cross in opposite directions count this much more than the weaker alone."""
ALL_PAIRS_OF = 6
"""With more levels than this, only pairs that some sample lies between are examined."""
MIXTURE_PRIOR = 0.05
"""The scatter of positions between levels that differ enough to show a mixture."""
MIXED_SPREAD = 0.3
"""How far the genes of a true mixture disagree on its position, since logs do not mix linearly."""
SHARE_MARKERS = 30
"""A mixture's share is the median over this many markers."""
DRAGGING = 1.5
"""A mate this many scatters farther out explains why a sample seems to lie off its level."""
PLAIN = 3.0
"""A position this many scatters out explains a flag that another check has raised."""
CROSSED = 0.6
"""Two pairs are crossed if each sample is this much nearer to one of the other than to its own."""
CROSSED_Z = 6.0
"""Nothing is left to measure their scatter by, so they count as a plain swap does elsewhere."""
LEAST_MIXTURE = 0.2
"""Sound replicates often lie a tenth of the way to a neighbouring condition."""

# Genes
HIGH_SHARE, FEWEST_HIGH = 0.001, 4
"""This many genes must all be high: more than sex or a deletion accounts for."""
LEAST_FOR_GENES = 100
"""With fewer genes than this, so many are no longer a few, and the check is left out."""
LEAST_VARIANCE = 0.15
"""No gene is taken to vary less than this share of what well expressed ones do, or a few reads
in a silent gene would stand out."""
SHARING = 0.05
"""Up to this share of the other samples may hold the same foreign material."""
NOISE_QUANTILE = 0.9
"""They are measured against this quantile of the sample's own absolute t, so that a sample which
is noisy throughout is left to the distance check."""

# Duplicates
DUPLICATE_RATIO = 0.35
"""Of the distance between replicates. Biological replicates in real studies stay above it."""
REPLICATED_RATIO = 0.6
"""If most samples have a neighbour this near, as repeated injections do, the study is made so."""
LEAST_BIOLOGICAL = 0.15
"""The variance between replicates beyond counting noise, as a share of it, that can be measured."""
NEIGHBOUR = 4
"""The nearest neighbour that is taken to be no duplicate."""

# Depth and missing values
SHALLOW = (0.1, 0.2)
"""A library under the first share of the median depth is a suspect, and one under the second if it
is also three standard deviations below the others. Analysts reject at about a tenth."""
DEAD_SHARE, DEAD_READS = 0.01, 2000
"""A library has failed if it lacks most genes and has under this share of the median depth;
or has under this many reads and that share of the deepest libraries' depth."""
MORE_MISSING = 0.25
"""A sample with this much more missing than the median is a suspect, and has failed if that is over
MOST_MISSING of its values."""
MOST_MISSING = 0.5
FEWEST_DETECTED = 0.5
"""Of the usual number of genes. Depth alone does not make a library fail."""

"""The verdict in plain words, and what to do about it."""

import re

from .._core.tuning import SUSPECT_LEVEL
from .._result import Result
from .._utils.text import count, listing
from ..pl._words import by_concern, is_stepwise

# The notes that bear on the verdict as a whole, which a reader must not have to look for.
_CAUTION = re.compile(
    "transposed|cap on removals|can say little|split plainly|no measured error|differ widely"
)


def headline(result: Result) -> str:
    """Such as '3 outliers and 1 suspect among 24 samples'."""
    tally = result._table["verdict"].value_counts()
    found = count(tally["outlier"], "outlier") if "outlier" in tally else "No outlier found"
    if "suspect" in tally:
        found += f"{' and' if 'outlier' in tally else ', but'} {count(tally['suspect'], 'suspect')}"
    untested = f" ({tally['untested']:,} untested)" if "untested" in tally else ""
    return f"{found} among {count(len(result._table), 'sample')}{untested}"


def findings(result: Result) -> dict[str, str]:
    """The names under each verdict other than ok, worst first."""
    verdicts = result._table["verdict"].iloc[by_concern(result._table)]
    return {
        str(verdict): listing(members.index, 15)
        for verdict, members in verdicts[verdicts != "ok"].groupby(verdicts, sort=False)
    }


def certainty(result: Result) -> str:
    """How often the method raises a false alarm."""
    method, alpha = result.params["method"], result.params["alpha"]
    chance = f"{100 * alpha:g}%"
    if method.endswith("1"):
        return (
            f"{method.upper()} looks for a gap in the scores. It gives no p-values and has no "
            "stated rate of false alarms."
        )
    if method.endswith("2"):
        return (
            f"Each sample was tested on its own, so about {chance} of sound samples are called "
            "outliers by chance."
        )
    sentence = (
        f"The test is set so that an experiment with no faulty sample shows a false outlier about "
        f"{chance} of the time."
    )
    return sentence + " That is lenient: take an outlier as a hint." * (alpha > SUSPECT_LEVEL)


def cautions(notes: list[str]) -> list[str]:
    """The notes to repeat beside the verdict."""
    return list(filter(_CAUTION.search, notes))


def inseparable(result: Result) -> list[object]:
    """The suspects that would be outliers, were it known which of a pair is at fault."""
    table = result._table
    significant = table["pvalue"] <= result.params["alpha"]
    return table.index[significant & (table["verdict"] == "suspect")].tolist()


def next_steps(result: Result) -> list[str]:
    """Advice that fits what was found."""
    table, steps = result._table, []
    unscored = table["score"].isna()
    if (empty := table["outlier"] & unscored).any():
        steps.append(f"Repeat or leave out what has almost no data: {listing(table.index[empty])}.")
    if "resembles" in table and (swapped := table[table["resembles"] != ""]).size:
        found = (f"{name} ({r.group}, resembles {r.resembles})" for name, r in swapped.iterrows())
        steps.append(f"Check the records for a swapped label or a mixture: {listing(found)}.")
    if (table["outlier"] & ~unscored).any():
        steps += [
            "Look for each outlier's cause in its driving genes below and in the lab's records: "
            "RNA quality, mapping rate, batch. An outlier is unusual, which may be real biology.",
            "Leave out a sample whose cause is technical, and say so in your methods. If you find "
            "no cause, run your analysis with and without it.",
        ]
    if paired := inseparable(result):
        steps.append(
            f"Check {listing(paired)} closely. Each disagrees with its only replicate beyond "
            "chance, but the data cannot tell which of the two is wrong."
        )
    if len(result.suspects) > len(paired):
        steps.append(
            "Look at the suspects, but do not drop one for that alone: about one clean experiment "
            "in four has a suspect."
        )
    if (table["verdict"] == "untested").any():
        steps.append("Check the untested samples in another way. The table says why each is so.")
    if not result.outliers and not paired:
        steps.append("This test gives no ground to drop a sample.")
    if is_stepwise(result) and "group" not in table:
        steps.append("If the samples come from several conditions, run again with those as groups.")
    steps.append(
        "Keep your other quality checks. An ok is not proof of quality: a mild fault, or one that "
        "most samples share, goes unseen."
    )
    return steps

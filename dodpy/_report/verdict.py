"""The verdict in plain words, and what to do about it."""

from .._core.tuning import SUSPECT_LEVEL
from .._result import Result
from .._result.verdicts import by_concern
from .._utils.text import listing

# About two lines of names under each verdict; the table has the rest.
_MOST_NAMED = 15


def findings(result: Result) -> dict[str, str]:
    """The names under each verdict other than ok, worst first."""
    verdicts = result._table["verdict"].iloc[by_concern(result._table)]
    return {
        str(verdict): listing(members.index, _MOST_NAMED)
        for verdict, members in verdicts[verdicts != "ok"].groupby(verdicts, sort=False)
    }


def certainty(result: Result) -> str:
    """How often the method raises a false alarm."""
    method, alpha = result._method, result.params["alpha"]
    chance = f"{100 * alpha:g}%"
    if method.procedure == "clustering":
        return (
            f"{method.label} looks for a gap in the scores. It gives no p-values and has no "
            "stated rate of false alarms."
        )
    if method.procedure == "pooled":
        return (
            f"Each sample was tested on its own, so about {chance} of sound samples are called "
            "outliers by chance."
        )
    sentence = (
        f"The test is set so that an experiment with no faulty sample shows a false outlier about "
        f"{chance} of the time."
    )
    return sentence + " That is lenient: take an outlier as a hint." * (alpha > SUSPECT_LEVEL)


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
    if result._method.stepwise and "group" not in table:
        steps.append("If the samples come from several conditions, run again with those as groups.")
    steps.append(
        "Keep your other quality checks. An ok is not proof of quality: a mild fault, or one that "
        "most samples share, goes unseen."
    )
    return steps

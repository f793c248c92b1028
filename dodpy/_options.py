"""The options of `detect`, declared once for Python, Scanpy, scikit-learn, the shell and R.

Only the standard library is imported, so that `dodpy --help` answers at once.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypedDict, TypeVar, get_args

from ._methods import METHODS

F = TypeVar("F", bound=Callable[..., Any])

TRANSFORMS = ("auto", "none", "counts", "log", "rank")
SCALES = ("sd", "mad")


@dataclass(frozen=True)
class Option:
    default: Any
    doc: str
    """Its entry in a docstring."""
    help: str
    """Its line in `--help`."""
    parse: Callable[[str], Any] = str
    """From the text of a flag to the value. With `bool` the flag is a switch, and takes none."""
    choices: tuple[str, ...] = ()
    about: Literal["test", "samples", "data"] = "test"
    """Options about the "samples" give labels or name ``obs`` columns, and their flags may be
    repeated. Only those about the "test" are parameters of the estimator; the rest go to `fit`."""
    flag: str = ""
    """Its flag, if that is not its name."""
    parameter: str = ""
    """Its name in the estimator, if scikit-learn needs another."""


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


class Options(TypedDict, total=False):
    method: Annotated[
        str,
        Option(
            "dod",
            '``"dod"`` or ``"dog"``: the test of dodpy, on distances or on inner products. '
            '``"dod1"`` to ``"dod3"`` and ``"dog1"`` to ``"dog3"``: Algorithms 1 to 3 of Lee and '
            "Jeon (2025).",
            "dod (default) or dog, our own test; or the paper's dod1 to dod3, dog1 to dog3",
            str.lower,
            tuple(METHODS),
        ),
    ]
    alpha: Annotated[
        float | None,
        Option(
            None,
            "For dod and dog, the nominal chance of any false outlier in a cohort (0.05). For "
            "the paper's algorithms its own settings: 0.3, 0.05 and 0.7.",
            "the chance of any false outlier (dod and dog: 0.05)",
            float,
        ),
    ]
    scatter: Annotated[
        float | str,
        Option(
            "auto",
            "How much sound samples may differ in noise, as the standard deviation of their log "
            'noise levels. ``"auto"`` starts from real studies and learns from the cohort; 0 is '
            "the exact rotation test for normal data.",
            "how much sound samples may differ in noise (default: auto); 0 is the exact test",
            _number_or_word,
        ),
    ]
    groups: Annotated[
        Any,
        Option(
            None,
            "The conditions within which samples are replicates: a label per sample, a Series "
            "matched by name (by position if X has no names), or one or more ``obs`` columns of "
            "an AnnData, which are crossed.",
            "the conditions within which samples are replicates; repeat it to cross several",
            about="samples",
            flag="--group",
        ),
    ]
    covariates: Annotated[
        Any,
        Option(
            None,
            "Further effects to remove, such as batch or donor, in the same forms or as a "
            "DataFrame. Numeric columns are fitted as numbers, all others as factors.",
            "an effect to remove, such as batch; may be repeated. Numbers are fitted as numbers",
            about="samples",
            flag="--covariate",
        ),
    ]
    design: Annotated[
        str | None,
        Option(
            None,
            'In place of `groups` and `covariates`, a formula of ``obs`` columns such as ``"~ '
            'batch + condition"``. The last term gives the groups and the others are covariates; '
            "``a:b`` and ``a*b`` cross two columns.",
            "in place of --group and --covariate, a formula such as '~ batch + condition'",
            about="data",
        ),
    ]
    check: Annotated[
        Any,
        Option(
            None,
            "Further labels to check against the data, such as sex or donor, in the same forms as "
            "`covariates`. The groups are always checked.",
            "a further label to check against the data, such as sex or donor; may be repeated",
            about="samples",
        ),
    ]
    reference: Annotated[
        Any,
        Option(
            None,
            "Trusted samples, against which alone each other sample is judged: a matrix like X "
            "with genes matched by name, or a mask or ``obs`` column of X. Labels must cover a "
            "separate reference too: by column or sample name, or listed after those of X.",
            "trusted samples to judge the others against: a file, or a true/false column",
            about="data",
        ),
    ]
    layer: Annotated[
        str | None,
        Option(
            None,
            "The layer of an AnnData to use in place of its ``X``.",
            "the layer of an .h5ad file to use",
            about="data",
        ),
    ]
    use_raw: Annotated[
        bool | None,
        Option(
            False,
            "Use an AnnData's ``raw``, with all of its genes, in place of its ``X``. Unlike in "
            "Scanpy, that never happens by default.",
            "use the .raw matrix of an .h5ad file",
            bool,
            about="data",
        ),
    ]
    transform: Annotated[
        str,
        Option(
            "auto",
            '``"counts"`` and ``"log"`` filter, normalise and log raw counts and unlogged '
            'intensities; ``"rank"`` ranks within each sample; ``"none"`` does nothing; '
            '``"auto"`` chooses.',
            "how to normalise the values (default: auto)",
            choices=TRANSFORMS,
            parameter="transformation",
        ),
    ]
    scale: Annotated[
        str | None,
        Option(
            None,
            'Divide each gene by its ``"sd"`` or ``"mad"``.',
            "divide each gene by its spread",
            choices=SCALES,
        ),
    ]
    n_rotations: Annotated[
        int | None,
        Option(
            None,
            "Random rotations. The paper's algorithms use 300. The exact test uses up to 999 a "
            "step, 199 above 100 samples, and more if `alpha` needs them. The default needs none.",
            "how many random rotations",
            int,
        ),
    ]
    gap: Annotated[
        float | None,
        Option(
            None,
            "The factor in the gap threshold of dod1 and dog1, which is ``gap * sqrt(p * n)`` and "
            "``gap * p * sqrt(n)`` (0.1).",
            "the factor in the gap threshold of dod1 and dog1 (default: 0.1)",
            float,
        ),
    ]
    block_size: Annotated[
        int | None,
        Option(
            None,
            "Run dod or dog in random blocks of this size, an approximation whose cost is "
            "linear in the number of samples. By default, blocks of 200 above 2,000 samples. A "
            "size that holds all samples tests them together.",
            "test a large cohort in blocks of this many samples",
            int,
        ),
    ]
    rng: Annotated[
        Any,
        Option(
            0,
            "Seed or generator. A seed gives the same result on every run, whatever `n_jobs`.",
            "the seed of the random rotations and blocks (default: 0)",
            int,
            flag="--seed",
            parameter="random_state",
        ),
    ]
    n_jobs: Annotated[
        int | None,
        Option(
            None,
            'Threads; None uses every core. Inside ``joblib.parallel_config(backend="dask")`` the '
            "rotations go to the cluster.",
            "how many threads to use (default: every core)",
            int,
        ),
    ]
    gene_sets: Annotated[
        Any,
        Option(
            "auto",
            '``"auto"`` checks human, mouse and rat samples for foreign tissue and for their sex, '
            "and names technical faults. A dict of lists of genes, or the path of a GMT file, "
            'adds your own sets, for any organism. None or ``"none"`` turns all of this off.',
            "a GMT file of gene sets to add to the built-in markers; 'none' turns all markers off",
        ),
    ]


OPTIONS: dict[str, Option] = {
    name: get_args(hint)[1] for name, hint in Options.__annotations__.items()
}


def flag_of(name: str) -> str:
    """The flag for a keyword of `detect`, `read` or `tl.dod`."""
    return (OPTIONS[name].flag if name in OPTIONS else "") or "--" + name.replace("_", "-")


def with_defaults(given: Mapping[str, Any], caller: str) -> dict[str, Any]:
    """Every option's value. An unknown name is refused as Python refuses one."""
    if unknown := [name for name in given if name not in OPTIONS]:
        raise TypeError(f"{caller}() got an unexpected keyword argument {unknown[0]!r}")
    return {name: given.get(name, option.default) for name, option in OPTIONS.items()}


def documented(names: Iterable[str], indent: int = 4) -> str:
    """The options' entries for a docstring whose lines are indented by `indent`."""
    margin = " " * indent
    entries = (
        f"{name}\n{textwrap.indent(textwrap.fill(OPTIONS[name].doc, 88), margin + '    ')}"
        for name in names
    )
    return f"\n{margin}".join(entries)


def takes_options(names: Mapping[str, str]) -> Callable[[F], F]:
    """Show options in place of a function's ``**`` parameter, each under `names[option]`."""

    def decorate(func: F) -> F:
        signature = inspect.signature(func)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        added = [
            inspect.Parameter(
                shown,
                inspect.Parameter.KEYWORD_ONLY,
                default=OPTIONS[name].default,
                annotation=get_args(Options.__annotations__[name])[0],
            )
            for name, shown in names.items()
        ]
        func.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        return func

    return decorate

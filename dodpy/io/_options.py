"""The options that settle an ambiguous file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._notes import InputError
from .._spelling import option, phrase

STRANDS = ("unstranded", "forward", "reverse")


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, checked."""

    samples_in: str = "auto"
    sample_column: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    worksheet: str | None = None
    strand: str = "auto"
    quantity: str | None = None
    long_columns: Sequence[str] | None = None
    r_object: str | None = None
    gaps: str = "auto"

    def __post_init__(self) -> None:
        _check_choice("samples_in", self.samples_in, ("auto", "rows", "columns"))
        _check_choice("strand", self.strand, ("auto", *STRANDS))
        _check_choice("gaps", self.gaps, ("auto", "zero", "missing"))
        if self.decimal is not None:
            _check_choice("decimal", self.decimal, (".", ","))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"The encoding {self.encoding!r} is unknown. "
                    f"Give one such as {option('encoding', 'cp1252')}."
                ) from None
        for name in ("quantity", "r_object"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, str) and value.strip()):
                raise InputError(f"{option(name)} must be a name, not {value!r}.")
        if self.long_columns is not None:
            object.__setattr__(self, "long_columns", _three_names(self.long_columns))


def long_columns_option(*names: str) -> str:
    """The option that names a long table's columns, as the user's front spells it."""
    names = names or ("GENE", "SAMPLE", "VALUE")
    quoted = ", ".join(f'"{name}"' for name in names)
    return phrase(
        f"long_columns=[{quoted}]",
        shell=f"--long-columns {' '.join(names)}",
        r=f"long_columns = c({quoted})",
    )


def _three_names(given: object) -> tuple[str, ...]:
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else ()
    if not all(isinstance(name, str) for name in names) or not len(names) == len(set(names)) == 3:
        raise InputError(
            f"{option('long_columns')} must name three different columns, as in "
            f"{long_columns_option()}, not {given!r}."
        )
    return tuple(map(str, names))


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(
            f"{option(name)} must be one of {', '.join(map(repr, choices))}, not {value!r}."
        )

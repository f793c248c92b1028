"""The options that settle an ambiguous file."""

from dataclasses import dataclass

from .._notes import InputError

STRANDS = ("unstranded", "forward", "reverse")


def option(name: str, value: str) -> str:
    """An option as it is written in Python and on the command line."""
    return f"{name}={value!r} (--{name.replace('_', '-')} {value})"


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, checked."""

    samples_in: str = "auto"
    sample_column: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    worksheet: str | None = None
    strand: str = "auto"

    def __post_init__(self) -> None:
        _check_choice("samples_in", self.samples_in, ("auto", "rows", "columns"))
        _check_choice("strand", self.strand, ("auto", *STRANDS))
        if self.decimal is not None:
            _check_choice("decimal", self.decimal, (".", ","))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, UnicodeError):
                raise InputError(
                    f"The encoding {self.encoding!r} is unknown. "
                    f"Give one such as {option('encoding', 'cp1252')}."
                ) from None


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(
            f"{name} (--{name.replace('_', '-')}) must be one of "
            f"{', '.join(map(repr, choices))}, not {value!r}."
        )

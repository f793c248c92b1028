"""The options of `detect` as flags. Their defaults stay with `detect`."""

import argparse
from collections.abc import Iterable
from typing import Any

from .._options import OPTIONS, Option, flag_of

_HEADINGS = {
    "samples": "the samples (columns of the sheet, or of the file)",
    "data": "the data",
    "test": "the test",
}
# More choices than this would push the flag's help off its line.
_MOST_CHOICES_SHOWN = 5


def add_option_arguments(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    """Add a flag for each of these options, under the heading of what it is about."""
    groups = {about: parser.add_argument_group(title) for about, title in _HEADINGS.items()}
    for name in names:
        option = OPTIONS[name]
        groups[option.about].add_argument(
            flag_of(name),
            dest=name,
            default=argparse.SUPPRESS,
            help=option.help.replace("%", "%%"),
            **_value_of(name, option),
        )


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options whose flags were given."""
    return {name: value for name, value in vars(args).items() if name in OPTIONS}


def _value_of(name: str, option: Option) -> dict[str, Any]:
    if option.parse is bool:
        return {"action": "store_true"}
    return {
        "action": "append" if option.about == "samples" else "store",
        "type": option.parse,
        "choices": option.choices or None,
        "metavar": _placeholder(name, option),
    }


def _placeholder(name: str, option: Option) -> str | None:
    if option.about == "samples":
        return "COLUMN"
    if 0 < len(option.choices) <= _MOST_CHOICES_SHOWN:
        return None
    return "N" if option.parse is int else name.upper()

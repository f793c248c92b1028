"""A result in words: for the console, for a notebook, and the pieces that all fronts share."""

import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, info
from .._utils.text import count, listing, printable
from .advice import next_steps
from .verdicts import FLAGGED, by_concern

# As many samples as leave the headline and the cautions on one screen.
_MOST_ROWS = 15
# A few unflagged samples show what an ordinary score looks like.
_OK_ROWS = 3
_LINE_WIDTH = 100
# The code that a note gets when it is loaded from format 1, which has no levels.
_WITHOUT_LEVEL = "stored"
_LEVELS_UNKNOWN = (
    "This result was stored by an earlier dodpy, which did not mark its cautions. Read all of "
    "its notes: any may limit the answer."
)
# Column, title and, for numbers, format.
_COLUMNS = (
    ("verdict", "verdict", ""),
    ("cause", "cause", ""),
    ("group", "group", ""),
    ("pvalue", "p", ".3g"),
    ("score", "score", ".4g"),
    ("weight", "weight", ".2f"),
    ("reason", "reason", ""),
)
# The plots' colours, as tints that suit a light and a dark notebook.
_TINTS = {"outlier": "#D55E0040", "suspect": "#E69F0040"}


def headline(table: pd.DataFrame, notes: Sequence[Note] = ()) -> str:
    """Such as '3 outliers and 1 suspect among 24 samples, with 1 caution'."""
    tally = table["verdict"].value_counts()
    found = count(tally["outlier"], "outlier") if "outlier" in tally else "No outlier found"
    if "suspect" in tally:
        found += f"{' and' if 'outlier' in tally else ', but'} {count(tally['suspect'], 'suspect')}"
    among, untested = count(len(table), "sample"), tally.get("untested", 0)
    if untested and untested_are_reference(notes):
        among = f"{count(len(table) - untested, 'sample')}, against a reference of {untested:,}"
    elif untested:
        among += f" ({untested:,} untested)"
    if codes := [note.code for note in notes if note.level == "caution"]:
        among += f", with {count(len(codes), 'caution')}"
    undecided = "; the data shows a fault, but not which sample has it" * ("undecided" in codes)
    return f"{found} among {among}{undecided}"


def by_finding(table: pd.DataFrame, findings: pd.DataFrame) -> pd.DataFrame:
    """These rows of the table, a flagged sample's repeated with the details of each finding.

    ``further`` marks the repeats. A finding that has no p-value gets none from the others.
    """
    details = findings[["cause", "pvalue", "reason"]].to_dict("records")
    places = findings.groupby("sample").indices
    rows = [
        row | own | {"sample": name, "further": number > 0}
        for name, row in zip(table.index, table.to_dict("records"), strict=True)
        for number, own in enumerate([details[i] for i in places.get(name, ())] or [{}])
    ]
    return pd.DataFrame(rows)


def what_to_do(findings: pd.DataFrame) -> list[str]:
    """A paragraph of advice for each kind of finding, after the samples that have it."""
    return [
        f"{listing(names)} ({', '.join(filter(None, [verdict, cause]))}): {text}"
        for cause, verdict, names, text in next_steps(findings)
    ]


def untested_are_reference(notes: Sequence[Note]) -> bool:
    """Whether the only untested samples are those that were marked as the reference."""
    codes = {note.code for note in notes}
    return "reference" in codes and "untested" not in codes


def judged(table: pd.DataFrame, notes: Sequence[Note]) -> pd.DataFrame:
    """The table without the reference, which is no finding."""
    return table[table["verdict"] != "untested"] if untested_are_reference(notes) else table


def by_checks(params: Mapping[str, Any]) -> bool:
    """Whether scores are -log10 p and follow the verdicts: not in the paper's methods, or 0.1."""
    return params.get("scatter") is not None


def weights_that_help(table: pd.DataFrame) -> pd.Series:
    """The weights of the flagged samples that are noisy; a weight does not mend a bias."""
    if "weight" not in table:
        return pd.Series(np.nan, table.index)
    noisy = table["cause"].isin(("distance", "depth", "missing"))
    return table["weight"].where(noisy & (table["weight"] < 1))


def notes_as_edited(notes: Iterable[Note], sentences: Iterable[object]) -> list[Note]:
    """The `sentences` of ``Result.notes``, which the user may add to, with codes and levels."""
    known = {note.text: note for note in notes}
    return [known.get(text) or info("user", text) for text in map(str, sentences)]


def cautions(notes: Sequence[Note]) -> list[str]:
    """What a reader must see beside the verdict."""
    unknown = any(note.code == _WITHOUT_LEVEL for note in notes)
    return [note.text for note in notes if note.level == "caution"] + [_LEVELS_UNKNOWN] * unknown


def parts_of(params: Mapping[str, Any]) -> str:
    """'blocks' or 'cell types' if the samples were tested in such parts, else ''."""
    if params.get("cell_type_key"):
        return "cell types"
    return "blocks" if params["block_size"] else ""


def units_of(params: Mapping[str, Any]) -> str:
    """The units of the differences that `explain` gives."""
    if scale := params["scale"]:
        return f"{scale.upper()}s"
    units = {"counts": "log2", "log": "log2", "rank": "ranks"}
    return units.get(params["transform"], "the data's units")


def as_text(
    table: pd.DataFrame, findings: pd.DataFrame, params: Mapping[str, Any], notes: Sequence[Note]
) -> str:
    """The findings, the cautions, the advice, and then the other notes."""
    ranked = table.iloc[by_concern(table)]
    flagged = ranked[ranked["verdict"].isin(FLAGGED)]
    shown = flagged.head(_MOST_ROWS)
    width = max((len(printable(name)) for name in shown.index), default=0)
    lines = [f"{headline(table, notes)} ({_settings(params)})"]
    for row in by_finding(shown, findings).to_dict("records"):
        name, verdict = ("", "also:  ") if row["further"] else (row["sample"], row["verdict"])
        pvalue = "" if np.isnan(row["pvalue"]) else f"p = {row['pvalue']:.2g}"
        cells = filter(None, [verdict, row["cause"], pvalue, printable(row["reason"])])
        lines.append(f"  {printable(name):{width}}  {'  '.join(cells)}")
    if len(flagged) > len(shown):
        lines.append(f"  and {len(flagged) - len(shown):,} more in .table")
    sections = {
        "Cautions:": cautions(notes),
        "What to do:": what_to_do(findings),
        "Notes:": _routine(notes),
    }
    for title, texts in sections.items():
        lines += [title] * bool(texts)
        lines += [
            textwrap.fill(printable(text), _LINE_WIDTH, initial_indent="- ", subsequent_indent="  ")
            for text in texts
        ]
    return "\n".join(lines)


def as_html(
    table: pd.DataFrame, findings: pd.DataFrame, params: Mapping[str, Any], notes: Sequence[Note]
) -> str:
    """The same for a notebook, with the advice and the routine notes folded away."""
    title, table = headline(table, notes), judged(table, notes)
    length = min((table["verdict"] != "ok").sum() + _OK_ROWS, _MOST_ROWS)
    order = by_concern(table)
    parts = [
        f"<p><strong>{_escaped(title)}</strong> ({_escaped(_settings(params))})</p>",
        _html_table(by_finding(table.iloc[order[:length]], findings)),
    ]
    if len(rest := table["verdict"].iloc[order[length:]]):
        parts.append(f"<p>Not shown: {more_of(rest)}. <code>.table</code> has every sample.</p>")
    parts += [f"<p><strong>Caution.</strong> {_escaped(text)}</p>" for text in cautions(notes)]
    routine = _routine(notes)
    for summary, texts in (
        ("What to do", what_to_do(findings)),
        (count(len(routine), "note"), routine),
    ):
        items = "".join(f"<li>{_escaped(text)}</li>" for text in texts)
        parts += [f"<details><summary>{summary}</summary><ul>{items}</ul></details>"] * bool(texts)
    # The classes keep MathJax 2 and 3 from typesetting a name with dollar signs.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def more_of(verdicts: pd.Series) -> str:
    """Such as '2 more suspect, 14 more ok', for the rows that a short table leaves out."""
    tally = verdicts.value_counts(sort=False)
    return ", ".join(f"{number:,} more {verdict}" for verdict, number in tally.items())


def _settings(params: Mapping[str, Any]) -> str:
    tested = f"{count(params['n_genes'], 'gene')}, threshold {params['threshold']:.4g}"
    outcome = "nothing could be tested" if np.isnan(params["threshold"]) else tested
    return f"{params['method']}, alpha {params['alpha']:g}, {outcome}"


def _routine(notes: Sequence[Note]) -> list[str]:
    return [note.text for note in notes if note.level != "caution"]


def _html_table(shown: pd.DataFrame) -> str:
    def cell(tag: str, value: Any, form: str = "", *, numeric: bool = False) -> str:
        text = "" if pd.isna(value) else format(value, form)
        side = "right" if form or numeric else "left"
        return f'<{tag} style="text-align:{side}">{_escaped(text)}</{tag}>'

    columns = [
        (name, title, form)
        for name, title, form in _COLUMNS
        if name in shown and (shown[name].notna() & shown[name].ne("")).any()
    ]
    head = "".join(cell("th", title, numeric=bool(form)) for _, title, form in columns)
    rows = []
    for row in shown.to_dict("records"):
        tint = _TINTS.get(row["verdict"])
        if row["further"]:
            row |= dict.fromkeys(("sample", "verdict", "group", "score", "weight"))
        cells = "".join(cell("td", row[name], form) for name, _, form in columns)
        style = f' style="background:{tint}"' if tint else ""
        rows.append(f"<tr{style}>{cell('th', row['sample'])}{cells}</tr>")
    return (
        f"<table><thead><tr>{cell('th', 'sample')}{head}</tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def _escaped(text: object) -> str:
    return html.escape(printable(text))

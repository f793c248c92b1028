"""What a terminal and a log are told, and in which order."""

import io
import sys
import warnings

import pytest
from shown_results import changed

from dodpy._cli import main
from dodpy._notes import DodpyWarning, caution
from dodpy.tl import _dod

CAUTION, ROUTINE = "caution: The MAD of so few samples", "note: Read 12 samples"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def screen(shell, monkeypatch):
    """Run with both streams on one terminal, and return its text."""

    def run(line):
        terminal = Terminal()
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", terminal)
            patch.setattr(sys, "stderr", terminal)
            main(line.split())
        return terminal.getvalue()

    return run


def test_findings_come_first_then_cautions_and_no_routine_notes(screen):
    text = screen("detect counts.tsv --scale mad --json s.json")
    assert text.index("among 12 samples") < text.index("\ns3 ") < text.index(CAUTION)
    assert ROUTINE not in text and "--verbose" in text and "Wrote s.json." in text


def test_verbose_adds_the_routine_notes(screen):
    text = screen("detect counts.tsv --scale mad --verbose")
    assert text.index("\ns3 ") < text.index(CAUTION) < text.index(ROUTINE)


def test_a_log_gets_every_note_and_ends_with_the_verdict(shell):
    err = shell("detect counts.tsv --scale mad").err
    assert CAUTION in err and ROUTINE in err and "--verbose" not in err
    assert "among 12 samples" in err.splitlines()[-1]


def test_compare_holds_its_routine_notes_back_too(screen):
    assert ROUTINE not in screen("compare counts.tsv --methods zk")
    assert ROUTINE in screen("compare counts.tsv --methods zk -v")


@pytest.fixture
def warned(monkeypatch):
    """Each run warns, and has the same sentence among its notes."""
    analyse, note = _dod.analyse, caution("doubt", "It may be misread.")

    def warn(adata, **options):
        warnings.warn(note.text, DodpyWarning, stacklevel=1)
        result, rows = analyse(adata, **options)
        return changed(result, notes=[note]), rows

    monkeypatch.setattr(_dod, "analyse", warn)


@pytest.mark.filterwarnings("always")
def test_a_warning_that_is_also_a_note_shows_once(shell, warned):
    lines = shell("detect counts.tsv").err.splitlines()
    assert lines[:-1] == ["warning: It may be misread."]


@pytest.mark.filterwarnings("always")
def test_a_failure_loses_no_warning(screen, warned):
    text = screen("detect counts.tsv --group absent")
    assert text.index("warning: It may") < text.index("dodpy: error: ")

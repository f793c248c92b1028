from xml.etree import ElementTree

from shown_results import changed

from dodpy._notes import caution, info

NOTES = [info("a", "Routine."), caution("b", "Mind <this>.")]


def rows(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text or "" for cell in row] for row in page.iterfind(".//tbody/tr")]


def test_findings_then_cautions_then_notes(result):
    noted = changed(result, notes=NOTES)
    noted.notes.append("Mine.")
    page = ElementTree.fromstring(noted._repr_html_())
    for text in (repr(noted), "".join(page.itertext())):
        parts = ("3 outliers", "control_09", "Mind <this>.", "Routine.", "Mine.")
        places = [text.index(part) for part in parts]
        assert places == sorted(places)


def test_flagged_samples_come_first_whatever_the_user_does_to_the_table(result):
    edited = changed(result)
    edited.table.drop(index=result.outliers, inplace=True)
    assert {row[0] for row in rows(edited)[:3]} == set(result.outliers)
    assert repr(edited) == repr(result)


def test_names_stay_text(hostile):
    names = {name.replace("\x1b", r"\x1b") for name in hostile.outliers}
    assert names <= {row[0] for row in rows(hostile)}
    assert "<script" not in hostile._repr_html_() and "\x1b" not in repr(hostile)


def test_a_large_cohort_is_cut_short_and_the_rest_counted(large):
    assert len(large.outliers) > len(rows(large)) == repr(large).count("  outlier  ") == 15
    assert f"{len(large.outliers) - 15} more outlier" in large._repr_html_()

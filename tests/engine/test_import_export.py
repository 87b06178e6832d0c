import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from openpyxl import load_workbook

import engine
from engine.formats import limits
from engine.formats.loading import read_files
from engine.formats.writing import SUFFIXES, export_case, template
from tests.engine.uploads import read_case, zipped
from tests.support import random_case

TEMPLATE = zipfile.ZipFile(io.BytesIO(template()))


def round_trip(case, suffix):
    # With no extension, so that the content alone must tell the format.
    return read_case(export_case(case, suffix)[0], "upload")


def assert_same_solution(case, copy, **options):
    before, after = (engine.solve(each, **options) for each in (case, copy))
    assert before.converged
    for table, column in (("buses", "vm_pu"), ("buses", "va_deg"), ("branches", "q_to_mvar")):
        assert_allclose(getattr(after, table)[column], getattr(before, table)[column], 0, 1e-7)


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 20))
def test_export_then_import_gives_the_same_solution(suffix, seed, size):
    case = random_case(seed, size)
    assert_same_solution(case, round_trip(case, suffix), q_limits=True)


@pytest.mark.parametrize("suffix", [".xlsx", ".zip", ".json"])
@pytest.mark.parametrize("name", ["ieee30-opf", "radial33", "ieee13", "ieee37"])
def test_our_own_formats_keep_every_table(suffix, name):
    case = engine.load_case(name)
    copy = round_trip(case, suffix)
    assert_same_solution(case, copy)
    assert (copy.title, copy.about.source) == (case.title, case.about.source)
    assert [len(table) for table in copy.tables.values()] == list(map(len, case.tables.values()))


@pytest.mark.parametrize("suffix", [".xlsx", ".zip"])
def test_names_that_look_like_formulas_stay_text(suffix):
    names = ["=1+1", "'quoted", "-north", "@home", "é, ;"]
    case = engine.load_case("bahawalpur5").with_columns({"buses": {"name": names}})
    content = export_case(case, suffix)[0]
    assert read_case(content, "upload").buses.name.tolist() == names
    if suffix == ".xlsx":
        assert load_workbook(io.BytesIO(content))["buses"]["B2"].data_type == "s"
    else:
        assert b",'=1+1," in zipfile.ZipFile(io.BytesIO(content)).read("buses.csv")


def test_the_template_solves_and_says_what_was_read():
    case = read_case(template(), "template.xlsx")
    assert engine.solve(case).buses.p_load_mw.tolist() == [0, 20, 90]
    assert (
        case.about.notes[0] == "Read: a workbook, with 3 buses, 2 loads, 2 generators, 3 branches."
    )


def test_csv_tables_load_as_several_files_or_a_folder(tmp_path):
    case = engine.load_case("wood6")
    zipfile.ZipFile(io.BytesIO(export_case(case, ".zip")[0])).extractall(tmp_path)
    assert_same_solution(case, engine.load_case(tmp_path))
    assert_same_solution(case, read_files({p.name: p.read_bytes() for p in tmp_path.iterdir()}))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a format that GridLens reads"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "save it as .xlsx"),
        (b"PK\x03\x04 cut short", "zip is damaged"),
        (zipped({}), "no file to read"),
        (zipped({"inner.zip": zipped({"a.csv": "x"})}), "cannot hold another zip"),
        (zipped({"a.m": "x", "b.m": "y"}), "open a.m by itself"),
        (b"bus,P (MW),Q (MVAr)\n2,1,1\n", "a table of loads, not a network"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_case_is_explained(content, cause, tmp_path):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(engine.CaseError, match=cause):
        engine.load_case(tmp_path / "file")


@pytest.mark.parametrize(
    ("limit", "suffix", "cause"),
    [
        ("MAX_FILE_BYTES", ".json", "the limit for a file"),
        ("MAX_UNPACKED_BYTES", ".zip", "unpacks to more than"),
        ("MAX_UNPACKED_BYTES", ".xlsx", "unpacks to more than"),
        ("MAX_BUSES", ".json", "more than 5"),
        ("MAX_BUSES", ".m", "more than 5"),
    ],
)
def test_input_past_a_limit_is_refused(monkeypatch, limit, suffix, cause):
    content = export_case(engine.load_case("wood6"), suffix)[0]
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(engine.CaseError, match=cause):
        read_case(content, "upload")


def test_a_zip_path_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    content = zipped({"../escaped.json": export_case(engine.load_case("wood6"), ".json")[0]})
    assert len(read_case(content, "upload.zip").buses) == 6
    assert not list(tmp_path.iterdir()) and not (tmp_path.parent / "escaped.json").exists()


@settings(max_examples=150)
@given(
    st.sampled_from([".json", ".zip"]), st.floats(0, 1), st.integers(0, 9), st.binary(max_size=6)
)
def test_damaged_bytes_give_a_case_or_a_case_error(suffix, place, length, insert):
    content = export_case(random_case(1, 4), suffix)[0]
    cut = int(place * len(content))
    try:
        case = read_case(content[:cut] + insert + content[cut + length :], "upload")
    except engine.CaseError as error:
        assert str(error)
    else:
        assert isinstance(case, engine.Case)


def test_the_base_typed_into_the_template_is_used():
    book, content = load_workbook(io.BytesIO(template())), io.BytesIO()
    book["about"]["B3"] = 50
    book.save(content)
    case = read_case(content.getvalue(), "mine.xlsx")
    assert (case.base_mva, case.title) == (50, "My network")


@settings(max_examples=60)
@given(st.integers(0, 50), st.floats(0, 1), st.integers(0, 6), st.text('<>"/1a-', max_size=3))
def test_a_damaged_workbook_gives_a_case_or_a_case_error(member, place, length, insert):
    members = {path: TEMPLATE.read(path) for path in TEMPLATE.namelist()}
    path = sorted(members)[member % len(members)]
    cut = int(place * len(members[path]))
    members[path] = members[path][:cut] + insert.encode() + members[path][cut + length :]
    try:
        case = read_case(zipped(members), "upload.xlsx")
    except engine.CaseError as error:
        assert str(error)
    else:
        assert isinstance(case, engine.Case)

"""The JSON format, MATPOWER files and the bundled cases."""

import json
from dataclasses import replace

import pytest
from pandas.testing import assert_frame_equal

import engine
from engine.formats.bundled import bundled_paths
from engine.formats.case_json import write_json
from tests.engine.uploads import read_case
from tests.support import random_case, two_buses

BUNDLED = [
    *("bahawalpur5", "wood6", "wscc9", "ieee30-saadat", "ieee30-opf", "pegase1354", "pegase2869"),
    *(f"radial{size}" for size in (10, 33, 69)),
    *(f"ieee{size}" for size in (14, 30, 39, 57, 118, 300)),
]
MATPOWER_TEXT = """function mpc = pair
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
2 1 50 20 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
1 0 0 99 -99 1 100 1 99 0;
];
mpc.branch = [
1 2 0 0.1 0 0 0 0 0 0 1 -360 360;
];
"""


def test_the_promised_cases_are_bundled():
    assert set(BUNDLED) <= bundled_paths().keys()


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_case_is_described_and_solves(name):
    case = engine.load_case(name)
    about = case.about
    assert about.name == name
    assert about.title and about.description and about.source and about.terms
    assert "\n" not in about.description
    assert engine.solve(case).converged


@pytest.mark.parametrize(
    "build",
    [
        lambda: engine.load_case("ieee30-opf"),
        lambda: random_case(1),
        lambda: two_buses(
            buses={"bus": [1, 2, 'Łódź "A"'], "type": ["slack", "pq", "isolated"]},
            generators={"bus": [1, 1], "q_max_mvar": [None, 5]},
        ),
    ],
)
def test_json_round_trip(build, tmp_path):
    case, path = build(), tmp_path / "case.json"
    path.write_text(write_json(case), encoding="utf-8")
    again = engine.load_case(path)
    summary, *notes = again.about.notes
    assert summary.startswith("Read: GridLens JSON")
    assert (replace(again.about, notes=tuple(notes)), again.base_mva) == (case.about, case.base_mva)
    for key, table in case.tables.items():
        assert_frame_equal(again.tables[key].to_frame(), table.to_frame(), check_exact=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "update GridLens"),
        ({"format": "other"}, "not a GridLens case"),
        ({"tables": None}, 'no "tables"'),
        ({"tables": {"buses": {"columns": ["bus"], "rows": [[1, 2]]}}}, "buses, row 1: must hold"),
    ],
)
def test_a_bad_document_is_refused(change, message):
    document = json.loads(write_json(two_buses())) | change
    with pytest.raises(engine.CaseError, match=message):
        read_case(json.dumps(document).encode(), "case.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"format":\n', "damaged at line 2"),
        (b"", "is empty"),
        (b"\xff\0", "not a format that GridLens reads"),
    ],
)
def test_an_unreadable_file_is_refused(content, message):
    with pytest.raises(engine.CaseError, match=message):
        read_case(content, "case")


def test_an_unknown_name_lists_the_bundled_ones():
    with pytest.raises(engine.CaseError, match=r"neither a file nor a bundled case.*ieee30"):
        engine.load_case("ieee31")


def test_a_matpower_file_is_read():
    result = engine.solve(read_case(MATPOWER_TEXT.encode(), "pair.m"))
    assert_frame_equal(result.branches, engine.solve(two_buses()).branches)


def test_a_matpower_statement_that_would_be_skipped_refuses_the_file():
    text = MATPOWER_TEXT + "mpc.bus(:, 3) = mpc.bus(:, 3) * rand(1);\n"
    with pytest.raises(engine.CaseError, match="the data would be wrong"):
        read_case(text.encode(), "pair.m")


@pytest.mark.parametrize("written", [float, str])
def test_json_whose_numbers_another_program_rewrote_is_read(written):
    text = write_json(engine.load_case("wood6"))
    document = json.loads(text, parse_int=written, parse_float=written)
    result = engine.solve(read_case(json.dumps(document).encode(), "case.json"))
    assert result.loss_mw == pytest.approx(7.875497, abs=1e-6)

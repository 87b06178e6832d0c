import io

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from dashboard.exports.workbook import results_workbook
from dashboard.study.examples import EXAMPLES
from tests.dashboard.comparisons import compare, scaled, scenario


def workbook(**study):
    return load_workbook(io.BytesIO(results_workbook(compare(**study))))


def columns(sheet):
    return {heading: values for heading, *values in zip(*sheet.values, strict=True)}


def test_the_feeder_has_its_published_figures_as_numbers_under_units():
    book = workbook(**EXAMPLES["feeder33"].study.changed(methods=["nr"]).to_data())
    assert book.sheetnames == [
        *("Summary", "Edits", "Buses", "Branches", "Generators", "Violations", "About")
    ]
    summary = columns(book["Summary"])
    assert summary["Losses (kW)"][:2] == pytest.approx([202.68, 139.55], abs=0.005)
    assert summary["At bus"][:2] == ["18", "32"]
    assert columns(book["Buses"])["Voltage (pu)\nAs built"][17] == pytest.approx(0.91309, abs=5e-6)
    losses_kw = columns(book["Branches"])["Loss (kW)\nAs built"]
    assert sum(losses_kw) == pytest.approx(202.68, abs=0.005)
    assert book["Branches"].freeze_panes == "C2"
    assert all(sheet.freeze_panes.endswith("2") for sheet in book)


def test_a_run_that_failed_has_a_reason_and_no_figures():
    scenarios = [scenario(), scenario(scaled(40), name="Too much")]
    book = workbook(case="ieee14", methods=["nr"], scenarios=scenarios)
    failed = {heading: values[1] for heading, values in columns(book["Summary"]).items()}
    assert failed["Converged"] == "No"
    filled = {heading for heading, value in failed.items() if value is not None}
    assert filled == {"Scenario", "Method", "Converged", "Iterations", "Notes"}
    assert not any("Too much" in heading for heading in columns(book["Buses"]))


def test_a_study_with_no_solution_says_so_on_each_result_sheet():
    book = workbook(case="ieee14", methods=["nr"], scenarios=[scenario(scaled(40))])
    assert columns(book["Buses"]) == {"Note": ["No run converged, so there are no results."]}


def test_dc_has_no_losses_or_voltage():
    summary = columns(workbook(case="ieee14", methods=["dc"])["Summary"])
    assert summary["Converged"] == ["Approximate"]
    assert summary["Losses (MW)"] == summary["Lowest voltage (pu)"] == [None]


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.text("=+-@#<>&\"'1A(é", min_size=1, max_size=12))
@example("=1+1")
@example("#N/A")
@example("<img src=x onerror=alert(1)>")
def test_a_name_stays_text(name):
    scenarios = [scenario(), scenario(scaled(1.5), name=name)]
    book = workbook(title=name, case="wood6", methods=["nr"], scenarios=scenarios)
    assert book["Summary"]["A3"].value == book["Edits"]["A3"].value == name
    kinds = {cell.data_type for sheet in book for row in sheet.rows for cell in row}
    assert kinds == {"s", "n"}


def test_a_character_that_xml_forbids_becomes_a_space():
    book = workbook(case="wood6", scenarios=[scenario(name="a\uffffb")])
    assert book["Summary"]["A2"].value == "a b"


def test_a_name_that_looks_like_rich_text_stays_text():
    book = workbook(case="wood6", scenarios=[scenario(name="<r>a & b</r>")])
    assert book["Summary"]["A2"].value == "<r>a & b</r>"

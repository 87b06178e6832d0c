import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.exports.csv_file import to_csv
from dashboard.exports.tables import TABLES, Column, result_table
from dashboard.views.compare.grid import column_values
from tests.dashboard.comparisons import compare, new_line, scaled, scenario


def downloaded(comparison, name):
    return pd.read_csv(io.BytesIO(to_csv(result_table(comparison, name))))


def test_headings_carry_the_cases_units_and_the_run():
    table = downloaded(compare(case="radial33", methods=["nr", "dc"]), "branches")
    assert table["Loss (kW) · Newton-Raphson"].sum() == pytest.approx(202.68, abs=0.01)
    assert table["P at from end (kW) · DC approximation"][0] == pytest.approx(3715)
    assert "Loss (kW) · DC approximation" not in table


@pytest.mark.parametrize("name", TABLES)
def test_a_failed_run_is_never_exported(name):
    content = to_csv(result_table(compare(options={"max_iterations": 5}), name)).decode()
    assert "Newton-Raphson" in content
    assert "decoupled" not in content
    assert column_values(result_table(compare(scenarios=[scenario(scaled(50))]), name)) == []


def test_an_added_branch_is_blank_in_the_other_runs():
    scenarios = [scenario(), scenario(new_line(1, 2), name="Twin")]
    last = downloaded(compare(methods=["nr"], scenarios=scenarios), "branches").iloc[-1]
    assert (last["From"], last["To"]) == (1, 2)
    assert pd.isna(last["P at from end (MW) · Base"])
    assert last["P at from end (MW) · Twin"] > 0


@settings(derandomize=True, max_examples=100)
@given(st.text("=+-@ \t\r\n,\"'aé1"))
def test_text_is_kept_and_never_a_formula(text):
    content = to_csv([Column("Name", [text]), Column("P (MW)", [-1.5], 3)]).decode("utf-8-sig")
    _, (cell, number) = csv.reader(io.StringIO(content, newline=""))
    assert cell in (text, f"'{text}")
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert number == "-1.5"

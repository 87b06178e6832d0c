"""What a release promises. A name may join these lists; removing or changing one breaks users."""

import inspect
import re
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import engine
from engine.progress import ignore_progress

ROOT = Path(__file__).resolve().parents[2]
SIGNATURES = {
    "load_case": "source",
    "solve": "case, method='nr', start='flat', tolerance=1e-08, max_iterations=None, "
    "q_limits=False, *, acceleration=1.0",
    "trace_pv_curve": "case, q_limits=False, *, release_limits=False, buses=None, toward=None, "
    "with_newton=False, progress=...",
    "solve_opf": "case, objective='cost', *, progress=...",
    "screen_outages": "case, threads=None, *, generators=False, q_limits=False, progress=...",
    "Case": "*, base_mva=100.0, about=None, **tables",
    "Feeder": "*, base_mva=100.0, about=None, **tables",
}

FLOWS = "p_from_mw q_from_mvar p_to_mw q_to_mvar loading_percent loss_mw loss_mvar"
BRANCHES = f"from_bus to_bus {FLOWS} rating_mva in_service"
BUS_TOTALS = (
    "p_load_mw q_load_mvar p_generated_mw q_generated_mvar vm_min_pu vm_max_pu type energised name"
)
BUSES = f"bus vm_pu va_deg {BUS_TOTALS}"
RESULT = (
    "converged reason iterations mismatch_history loss_mw unserved_mw unknowns method "
    "is_approximation solve_time_ms notes"
)
BALANCED_TABLES = {
    "buses": BUSES,
    "bus_summary": BUSES,
    "branches": BRANCHES,
    "branch_phases": "",
    "generators": "bus p_mw q_mvar q_min_mvar q_max_mvar at_q_limit in_service",
    "regulators": "",
    "violations": "kind side element value limit unit table row",
}
FEEDER_TABLES = BALANCED_TABLES | {
    "buses": "bus phase vm_pu va_deg volts floating line_to_line line_vm_pu line_va_deg line_volts "
    "distance_km energised",
    "bus_summary": f"{BUSES} vm_highest_pu unbalance_percent distance_km floating",
    "branch_phases": f"row from_bus to_bus phase current_a {FLOWS}",
    "regulators": "transformer controlled tap step relay_volts band_low_volts band_high_volts "
    "at_limit",
}
# For each: the function, its pages, a case, the plain attributes, and the columns of each table.
STUDIES = {
    "balanced": (engine.solve, "engine", "ieee30-opf", RESULT, BALANCED_TABLES),
    "feeder": (engine.solve, "engine feeders", "ieee13", RESULT, FEEDER_TABLES),
    "curve": (
        engine.trace_pv_curve,
        "stability",
        "wood6",
        "converged reason notes max_load_factor margin_mw margin_percent weakest_bus "
        "vm_at_nose_pu limiting_bus nose vm_pu newton",
        {
            "points": "load_factor load_mw vm_min_pu branch",
            "buses": "bus vm_base_pu vm_nose_pu",
            "events": "point load_factor bus event",
        },
    ),
    "optimum": (
        engine.solve_opf,
        "engine dispatch",
        "wood6",
        "objective converged reason iterations cost_per_hour loss_mw unserved_mw notes set_points",
        {
            "buses": f"bus vm_pu va_deg price_p price_q {BUS_TOTALS}",
            "generators": "bus p_mw q_mvar vm_pu cost_per_hour is_held in_service",
            "branches": BRANCHES,
            "binding": "kind side element limit unit shadow_price table row",
            "relaxations": "kind side element limit unit excess table row",
        },
    ),
    "screening": (
        engine.screen_outages,
        "outages",
        "wood6",
        "converged reason base ranked_by time_ms",
        {
            "table": "branch generator element status rank severity vm_min_pu vm_min_bus vm_max_pu "
            "max_loading_percent max_loading_branch unserved_mw new_voltage_violations "
            "new_overloads base_violations iterations"
        },
    ),
}
CASE_COLUMNS = {
    "buses": "bus name type base_kv vm_pu va_deg vm_min_pu vm_max_pu",
    "loads": "bus p_mw q_mvar in_service current_percent impedance_percent",
    "generators": "bus p_mw vm_pu in_service q_mvar q_min_mvar q_max_mvar p_min_mw p_max_mw "
    "cost_model cost_terms",
    "shunts": "bus b_mvar g_mw in_service",
    "branches": "from_bus to_bus in_service r_pu x_pu b_pu rating_mva tap_ratio shift_deg "
    "angle_min_deg angle_max_deg",
}
FEEDER_COLUMNS = {
    "buses": "bus name base_kv vm_min_pu vm_max_pu",
    "loads": "bus phase p_mw q_mvar in_service model p_exponent q_exponent rated_kv vm_low_pu "
    "vm_min_pu vm_max_pu name",
    "generators": "bus type phase p_mw q_mvar in_service vm_pu va_deg r1_ohm x1_ohm r0_ohm x0_ohm "
    "rated_kv vm_min_pu vm_max_pu",
    "shunts": "bus phase b_mvar in_service rated_kv",
    "branches": "from_bus to_bus in_service phases type code length_km rating_a to_phases name",
    "line_codes": "code r_ohm_km x_ohm_km b_us_km",
    "transformers": "code to_tap from_tap from_winding to_winding from_kv to_kv rating_mva "
    "r_percent x_percent no_load_percent magnetising_percent low_side_leads",
    "regulators": "code controlled target_volts band_volts pt_ratio ct_amps r_volts x_volts "
    "min_tap max_tap steps",
}


@cache
def named_in(pages):
    """The words that these pages set as inline code."""
    text = "".join((ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in pages.split())
    spans = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return set(re.findall(r"\w+", " ".join(spans)))


def public_attributes(value):
    return {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}


def test_the_public_names_are_those_that_the_manual_lists():
    assert sorted(engine.__all__) == sorted([*SIGNATURES, "CaseError", "Result"])
    section = (ROOT / "docs/engine.md").read_text("utf-8").split("## What is public")[1]
    listed = re.findall(r"^\| `(\w+)` \|", section.split("\n## ")[0], re.MULTILINE)
    assert sorted(listed) == sorted(engine.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    parameters = inspect.signature(getattr(engine, name)).parameters
    bare = inspect.Signature([one.replace(annotation=one.empty) for one in parameters.values()])
    assert str(bare).replace(repr(ignore_progress), "...") == f"({SIGNATURES[name]})"
    assert set(parameters) - {"source"} <= named_in("engine stability dispatch outages")


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("load_factor", [1, 1e4], ids=["solved", "failed"])
def test_results_have_the_documented_attributes_and_columns(study, load_factor):
    run, pages, name, plain, tables = STUDIES[study]
    case = engine.load_case(name).scale_loads(load_factor)
    # A feeder's loads turn into impedances, so load alone cannot make it fail.
    result = run(case, max_iterations=0) if study == "feeder" and load_factor > 1 else run(case)
    assert result.converged == (load_factor == 1)
    found = public_attributes(result)
    assert set(found) == {*plain.split(), *tables}
    frames = {key: value for key, value in found.items() if isinstance(value, pd.DataFrame)}
    assert {key: " ".join(frame.columns) for key, frame in frames.items()} == tables
    assert {*found, *" ".join(tables.values()).split()} <= named_in(pages)


def test_the_parts_of_results_and_errors():
    case = engine.load_case("wood6")
    with pytest.raises(engine.CaseError) as caught:
        engine.load_case("")
    parts = [
        (case.about, "engine", "name title description source terms notes"),
        (caught.value.problems[0], "engine", "table row column cause"),
        (engine.solve_opf(case).set_points[0], "dispatch", "table row column value"),
        (
            engine.trace_pv_curve(case, with_newton=True).newton,
            "stability",
            "load_factor load_mw converged iterations condition_number vm_pu",
        ),
    ]
    for part, page, names in parts:
        assert set(names.split()) <= set(public_attributes(part)) & named_in(page)


@pytest.mark.parametrize(
    ("name", "page", "columns"),
    [("wood6", "engine", CASE_COLUMNS), ("ieee13", "feeders", FEEDER_COLUMNS)],
)
def test_cases_have_the_documented_tables(name, page, columns):
    case = engine.load_case(name)
    assert {key: " ".join(getattr(case, key).to_frame()) for key in case.tables} == columns
    assert {*columns, *" ".join(columns.values()).split()} <= named_in(page)
    rebuilt = type(case)(base_mva=case.base_mva, about=case.about, **case.tables)
    assert engine.solve(rebuilt).loss_mw == engine.solve(case).loss_mw


@pytest.mark.parametrize(
    "page",
    [
        "README",
        *(f"docs/{name}" for name in ("engine", "feeders", "stability", "dispatch", "outages")),
    ],
)
def test_the_examples_run(page, capsys):
    text = (ROOT / f"{page}.md").read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    assert capsys.readouterr().out

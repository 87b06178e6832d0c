import pytest

from dashboard.effects import scenario_effects
from dashboard.study.examples import EXAMPLES
from tests.dashboard.comparisons import compare, new_line, opened, scaled, scenario


def example(key, **changes):
    return compare(**EXAMPLES[key].study.to_data() | changes)


def said(effects):
    return " ".join(finding.text for finding in effects.findings)


@pytest.mark.parametrize("key", EXAMPLES)
def test_every_example_solves_by_every_method(key):
    comparison = example(key)
    assert len(comparison.solved) == len(comparison.runs) >= 4


def test_the_feeder_has_the_published_losses():
    reconfigured, supported = scenario_effects(example("feeder33"))
    assert "from 202.68 kW to 139.55 kW" in said(reconfigured)
    assert reconfigured.loss_change_mw == pytest.approx(0.13955 - 0.20268, abs=1e-5)
    assert supported.loss_change_mw < 0


def test_the_opened_ring_is_a_tree_that_serves_every_bus():
    radial = example("bahawalpur-ring").best_run(1).outcome
    assert radial.buses.energised.all()
    assert radial.branches.in_service.sum() == len(radial.buses) - 1


def test_ieee30_starts_from_the_published_losses():
    comparison = example("ieee30-peak")
    assert comparison.best_run(0).outcome.loss_mw == pytest.approx(17.557, abs=1e-3)
    assert [e.edits for e in scenario_effects(comparison)] == [
        ["All loads × 1.2"],
        ["Line 2–5 opened"],
    ]


def test_opening_the_only_line_to_a_bus_shows_its_unserved_load():
    comparison = compare(case="radial33", scenarios=[scenario(), scenario(opened(17), name="Cut")])
    text = said(scenario_effects(comparison)[0])
    assert text.startswith("90.000 kW of load is unserved, cut off at bus 18.")
    assert "with less load served" in text


def test_a_bus_that_goes_dark_has_not_cleared_its_violation():
    scenarios = [scenario(scaled(2)), scenario(scaled(2), opened(17), name="Cut")]
    [cut] = scenario_effects(compare(case="radial33", scenarios=scenarios))
    assert "bus 18" not in said(cut).partition("Cleared")[2]
    assert cut.baseline_note == "It shares 1 edit with the baseline."
    assert cut.edits == ["Line 17–18 opened"]


def test_violations_appear_and_clear():
    outage, cured = scenario_effects(example("wood6-overload"))
    assert "New: overload on line 2–5." in said(outage)
    assert "No limit is violated." in said(cured)
    normal, _ = scenario_effects(example("wood6-overload", baseline=1))
    assert "Cleared: overload on line 2–5." in said(normal)
    assert normal.baseline_note == "Only in the baseline: Line 3–6 opened."


def test_restoration_is_reported():
    _, restored = scenario_effects(example("feeder33-fault", baseline=1))
    assert said(restored).startswith("Supply returns to the 450.00 kW")


def test_no_answer_says_why():
    scenarios = [scenario(), scenario(scaled(50), name="Huge")]
    [huge] = scenario_effects(compare(scenarios=scenarios, methods=["nr", "dc"]))
    assert said(huge).startswith("No solution was found. The load is more than the network")
    assert huge.loss_change_mw is None
    [base] = scenario_effects(compare(scenarios=scenarios, baseline=1))
    assert said(base).startswith("The baseline has no solution")


def test_dc_speaks_only_of_flows():
    scenarios = [scenario(), scenario(new_line(1, 5), name="Tie")]
    [tie] = scenario_effects(compare(scenarios=scenarios, methods=["dc"]))
    assert "1–5 (0" in said(tie)
    assert "Losses" not in said(tie)

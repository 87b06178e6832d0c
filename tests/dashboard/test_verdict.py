from dashboard.figures.style import LIGHT
from dashboard.verdict import verdict
from dashboard.views.compare.summary import summary
from tests.dashboard.comparisons import compare, opened, scaled, scenario


def said(**study):
    return " ".join(finding.text for finding in verdict(compare(**study)))


def test_agreement_and_iterations():
    assert said().startswith("Both methods agree to ")
    assert "Newton-Raphson needs 4 iterations, Fast decoupled XB 8." in said()


def test_a_loose_tolerance_is_not_called_agreement():
    text = said(methods=["nr", "gs"], options={"tolerance": 0.05})
    assert "differ by up to" in text
    assert "agree" not in text


def test_dc_has_no_part_in_agreement():
    assert "agree" not in said(methods=["nr", "dc"])
    assert "DC is an approximation" in said(methods=["dc"])
    assert said(methods=["nr", "dc", "fdxb"]).startswith("Both AC methods agree")


def test_a_failure_leads_and_gives_its_reason():
    text = said(options={"max_iterations": 5})
    assert text.startswith("Fast decoupled XB did not converge. The mismatch was still")
    assert "Newton-Raphson converged in 4 iterations." in text


def test_nothing_is_said_of_limits_when_nothing_converged():
    text = said(scenarios=[scenario(scaled(50))])
    assert text.startswith("No run converged.")
    assert "limit" not in text


def test_unserved_load_names_its_scenario():
    text = said(case="radial33", scenarios=[scenario(), scenario(opened(17), name="Cut")])
    assert "In “Cut”, 1 bus is de-energised with 90.000 kW unserved." in text
    assert text.startswith("Load goes unserved in “Cut”.")
    assert "cuts losses" not in text


def test_scenarios_lead_and_are_measured_against_the_baseline():
    scenarios = [scenario(), scenario(scaled(0.5), name="Low"), scenario(scaled(1.1), name="High")]
    text = said(case="radial33", scenarios=scenarios)
    assert text.startswith("“Low” cuts losses from 202.68 kW to 47.07")
    assert "“High” raises losses from 202.68 kW" in text
    assert said(case="radial33", scenarios=scenarios, baseline=1).startswith(
        "“High” raises losses most, from 47.07"
    )


def test_dc_does_not_vouch_for_a_scenario_that_ac_cannot_solve():
    text = said(methods=["nr", "dc"], scenarios=[scenario(), scenario(scaled(50), name="Huge")])
    assert text.startswith("No solution was found for “Huge”.")


def test_many_runs_come_to_a_row_a_scenario():
    scenarios = [scenario(scaled(1 + n / 100), name=f"S{n}") for n in range(12)]
    table = str(summary(compare(case="wood6", scenarios=scenarios, baseline=3), LIGHT)[1])
    assert table.count("className='run'") == 12
    assert "className='tag'), 'S3 · Newton-Raphson'" in table


def test_violations_are_counted():
    comparison = compare(case="radial33", scenarios=[scenario(scaled(1.5))])
    low = (comparison.runs[0].outcome.buses.vm_pu < 0.9).sum()
    assert verdict(comparison)[-1].text == f"{low} buses are outside their voltage limits."


def test_the_summary_row_has_the_published_figures():
    row = str(summary(compare(case="radial33", methods=["nr"]), LIGHT))
    for text in ("202.68 kW", "0.9131 pu", "bus 18", "unrated"):
        assert text in row

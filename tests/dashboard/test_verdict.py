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
    assert "In Cut, 1 bus is de-energised with 90.000 kW unserved." in text
    assert "to 202.68 kW in Base." in text


def test_violations_are_counted():
    comparison = compare(case="radial33", scenarios=[scenario(scaled(1.5))])
    low = (comparison.runs[0].outcome.buses.vm_pu < 0.9).sum()
    assert verdict(comparison)[-1].text == f"{low} buses are outside their voltage limits."


def test_the_summary_row_has_the_published_figures():
    row = str(summary(compare(case="radial33", methods=["nr"]), LIGHT)[1])
    for text in ("202.68 kW", "0.9131 pu", "bus 18", "unrated"):
        assert text in row

"""The Stability tab: curves for each scenario, and its controls."""

import pytest

from tests.browser.page import click_text, eventually, plotted


def test_margins_follow_the_scenarios_the_limits_and_the_growth(visitor):
    browser = visitor()
    browser.wait_for_element(".summary .term")
    steps = [{"type": "add_scenario"}, {"type": "scale_all_loads", "value": 120}]
    browser.driver.execute_script("arguments[0].forEach(gridlens.send)", steps)
    click_text(browser, "Stability")
    browser.wait_for_contains_text("#stability-summary", "× 2.9588", timeout=30)

    def has_two_noses():
        noses = [trace["x"][0] for trace in plotted(browser, "pv-curves") if len(trace["x"]) == 1]
        assert len([load for load in noses if load]) == 2
        assert noses[0] == pytest.approx(283.4 * 2.958815)

    eventually(has_two_noses)
    browser.find_element(".stability-toggle").click()
    browser.wait_for_contains_text("#stability-summary", "× 1.5468", timeout=30)
    click_text(browser, "Toward a scenario")
    browser.wait_for_contains_text("#stability-summary", "of the way to", timeout=30)

"""The Outages tab."""

from tests.browser.page import click_text, eventually, plotted


def test_an_outage_is_ranked_examined_opened_and_undone(visitor):
    browser = visitor()
    browser.driver.get(f"{browser.server_url}/case/wood6")
    browser.wait_for_element(".summary .term")
    click_text(browser, "Outages")
    browser.wait_for_contains_text("#outages-summary", "7 of 11 outages", timeout=30)
    browser.wait_for_contains_text("#outages-details", "Line 1–4 out")

    click_text(browser, "Line 3–6", within="#outages-grid")
    browser.wait_for_contains_text("#outages-details", "Bus 6 1.0044 pu 0.8898 pu 0.9500 pu")
    browser.wait_for_contains_text("#outages-grid .outages-chosen:has([col-id=element])", "3–6")
    click_text(browser, "Open as a scenario")
    browser.wait_for_contains_text("#outages-summary", "Line 3–6 out: ")

    def both_are_drawn():
        names = {trace["name"] for trace in plotted(browser, "outages-chart")}
        assert names == {"Base", "Line 3–6 out"}

    eventually(both_are_drawn)
    browser.find_element("#undo").click()
    browser.find_element("#outages-generators").click()
    browser.wait_for_contains_text("#outages-summary", "of 13 outages")

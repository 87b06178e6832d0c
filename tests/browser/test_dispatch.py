"""The Dispatch tab."""

from tests.browser.page import click_text, eventually, plotted, retype


def test_an_optimum_is_shown_saved_and_follows_the_costs(visitor):
    browser = visitor()
    browser.wait_for_element(".summary .term")
    browser.driver.get(f"{browser.server_url}/case/ieee30-opf")
    click_text(browser, "Dispatch")
    browser.wait_for_contains_text("#dispatch-summary", "costs 576.89 $/h", timeout=30)
    assert "Line 6–8" in browser.find_element("#dispatch-limits").text

    def prices_are_drawn():
        assert round(plotted(browser, "dispatch-price-p")[0]["y"][7], 3) == 5.382
        assert round(plotted(browser, "dispatch-price-q")[0]["y"][7], 3) == 1.404

    eventually(prices_are_drawn)
    click_text(browser, "Save as a scenario")
    browser.wait_for_contains_text("#dispatch-summary", "the same as the scenario's own dispatch.")

    click_text(browser, "Edit costs")
    field = browser.wait_for_element("#dispatch-costs input")
    retype(field, "0.02 2 100")
    browser.wait_for_contains_text("#dispatch-summary", "costs 676.89 $/h")
    browser.wait_for_contains_text("#dispatch-costs", "0.02 P² + 2 P + 100")

    click_text(browser, "Least losses")
    browser.wait_for_contains_text("#dispatch-summary", "Losses can be held to")

"""From a paper's figures to its study, and on to the sensitivity of its methods."""

from tests.browser.page import click_text, eventually, plotted


def test_a_paper_opens_as_a_study_whose_methods_are_swept(visitor):
    browser = visitor()
    browser.wait_for_element(".summary .term")
    click_text(browser, "Papers")
    browser.wait_for_contains_text("#paper-review", "The paper takes 6 and 27 iterations")
    click_text(browser, "Thakor")
    browser.wait_for_text_to_equal("#paper-review mark", "35.60")

    click_text(browser, "Open as a study")
    browser.wait_for_contains_text(".studies-button", "Thakor: six buses")
    click_text(browser, "Sensitivity")
    browser.wait_for_contains_text("#sensitivity-findings", "times its R/X")
    click_text(browser, "Loading", within="#sensitivity-vary")
    browser.wait_for_contains_text("#sensitivity-findings", "up to 3.32 times its loading")

    def is_drawn_to_the_nose():
        (newton,) = plotted(browser, "sensitivity-iterations")
        assert (newton["name"], newton["x"][-1]) == ("Newton-Raphson", 3.32)

    eventually(is_drawn_to_the_nose)

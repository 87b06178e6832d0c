"""Scenarios on the Compare tab: their effects, help on terms, and charts saved as pictures."""

from xml.etree import ElementTree

from tests.browser.page import click_text, eventually, plotted


def test_a_ready_made_study_explains_itself_and_exports(visitor):
    browser = visitor()
    run = browser.driver.execute_script
    browser.wait_for_element(".summary .term")
    run("gridlens.send({type: 'open_example', key: 'feeder33'})")
    browser.wait_for_contains_text("#compare-summary", "from 202.68 kW to 139.55 kW")
    assert "Line 7–8 opened" in browser.find_element(".effect").text

    browser.find_element(".effects-head .term").click()
    assert "measured against" in browser.find_element(".term-help").text

    def is_drawn():
        assert len(plotted(browser, "voltages")) == 8

    def are_saved():
        assert (browser.downloads / "voltages.png").read_bytes().startswith(b"\x89PNG")
        picture = ElementTree.parse(browser.downloads / "voltages.svg").getroot()
        assert "Reconfigured · Newton-Raphson" in picture.itertext()

    eventually(is_drawn)
    for button in browser.find_elements("#voltages + .chart-export button"):
        button.click()
    eventually(are_saved)

    def is_against_the_baseline():
        reference = browser.find_element("#reference-run").get_attribute("value")
        assert reference == "As built · Newton-Raphson"

    click_text(browser, "Differences")
    eventually(is_against_the_baseline)

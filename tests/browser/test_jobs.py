from tests.browser.test_editing import shows

SEND = "arguments[0].forEach(gridlens.send)"
# Gauss-Seidel needs seconds for this, in each scenario.
SLOW_STUDY = [
    {"type": "set_option", "name": "max_iterations", "value": 20_000},
    {"type": "pick_case", "value": "pegase1354"},
    {"type": "pick_methods", "value": ["gs"]},
    *[
        step
        for n in range(11)
        for step in ({"type": "add_scenario"}, {"type": "scale_all_loads", "value": 90 + n})
    ],
]


def job_state(browser):
    return browser.find_element("body").get_attribute("data-job")


def test_slow_work_shows_progress_and_can_be_cancelled_and_unsuited_methods_say_why(visitor):
    browser = visitor()
    shows(browser, "17.557 MW")
    browser.find_element("#methods").find_element("xpath", "..").click()
    greyed = browser.wait_for_element('[value="fd-radial"][data-combobox-disabled]')
    assert "loop" in greyed.get_attribute("textContent")

    browser.driver.execute_script(SEND, SLOW_STUDY)
    shows(browser, "Solving", "#job-words")
    browser.find_element("#job-cancel").click()
    assert job_state(browser) == "stopped"
    shows(browser, "out of date", ".job")
    assert "17.557 MW" in browser.find_element("#compare-summary").text

    browser.driver.execute_script(SEND, [{"type": "open", "path": "example/feeder33"}])
    shows(browser, "202.68 kW")
    assert job_state(browser) == "idle"

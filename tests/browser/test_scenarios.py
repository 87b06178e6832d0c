from selenium.webdriver import ActionChains, Keys

from tests.browser.harness import PHONE
from tests.browser.page import (
    add_scenario,
    cell,
    click_text,
    eventually,
    rename_scenario,
    retype,
)

MARKUP = "<img src=x onerror=alert(1)>"


def field(browser, name):
    return browser.wait_for_element(f'#adding-form [name="{name}"]')


def test_building_a_scenario_and_taking_it_apart(visitor):
    browser = visitor()
    add_scenario(browser)
    rename_scenario(browser, MARKUP)
    browser.wait_for_text_to_equal("#scenario-1", MARKUP)

    for row in (1, 2):
        browser.wait_for_element(f'#editor-grid [row-id="{row}"] .ag-selection-checkbox').click()
    browser.wait_for_text_to_equal("#selection-size", "Scale 2 selected loads to")
    retype(browser.find_element("#selection-percent"), "200")
    browser.wait_for_contains_text("#editor-total", "307.50 MW")

    browser.find_element("#add-element").click()
    eventually(lambda: field(browser, "bus").send_keys("99"))
    retype(field(browser, "p_mw"), "10")
    browser.wait_for_contains_text("#adding-faults", "no bus “99”")
    retype(field(browser, "bus"), "30")
    browser.wait_for_text_to_equal(cell(22, "p_mw"), "10")
    browser.wait_for_no_elements("#adding-form")
    browser.wait_for_text_to_equal("#edit-count", "2 edits")

    browser.find_element("#edits li:last-child button").send_keys(Keys.ENTER)
    browser.wait_for_contains_text("#editor-total", "293.40 MW")

    browser.driver.execute_script("gridlens.revealRow('branches', 41)")
    browser.wait_for_text_to_equal(cell(41, "to_bus"), "28")

    browser.find_element("#open-scenario-menu").click()
    click_text(browser, "Make it the baseline")
    browser.wait_for_element('#scenario-1[data-baseline="true"]')
    browser.find_element("#scenario-0").send_keys(Keys.ENTER)
    browser.wait_for_text_to_equal("#edit-count", "no edits")
    ActionChains(browser.driver).send_keys(Keys.TAB, Keys.ENTER).perform()
    browser.wait_for_text_to_equal("#edit-count", "1 edit")


def test_twelve_scenarios_fit_a_phone(visitor):
    browser = visitor(*PHONE)
    add_scenario(browser)
    browser.driver.execute_script(
        "for (let i = 0; i < 10; i++) gridlens.send({type: 'duplicate_scenario'})"
    )
    browser.wait_for_element("#add-scenario:disabled")
    assert browser.driver.execute_script("return document.documentElement.scrollWidth") == PHONE[0]

from tests.browser.harness import Server
from tests.browser.page import cell, eventually, type_in_cell

SETTINGS = {"GRIDLENS_PASSWORD": "sésame", "GRIDLENS_PATH_PREFIX": "/grid"}


def test_an_edit_outlives_its_session_under_a_prefix(visitor):
    browser = visitor()
    driver = browser.driver
    with Server(SETTINGS) as server:
        driver.get(f"{server.url}/grid/case/ieee14")
        browser.find_element("#password").send_keys("sésame\n")
        browser.wait_for_element("#voltages .main-svg")
        assert driver.current_url == f"{server.url}/grid/case/ieee14"

        driver.delete_cookie("gridlens_session")
        type_in_cell(browser, 2, "p_mw", "40")
        browser.wait_for_element(".sign-in input").send_keys("sésame\n")
        browser.wait_for_element(cell(2, "p_mw") + ".cell-changed")

        def is_saved():
            assert driver.current_url.startswith(f"{server.url}/grid/study/")

        eventually(is_saved)
        browser.find_element(".sign-out button").click()
        browser.wait_for_element("#password")
        assert all("401" in error for error in browser.console_errors())

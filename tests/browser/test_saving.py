import sqlite3
from contextlib import closing

from tests.browser.page import eventually, type_in_cell
from tests.browser.test_editing import BASE_LOSS, LOSS, shows

BANNER = ".banner-problem"


def set_offline(browser, is_offline):
    conditions = {"latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
    browser.driver.execute_cdp_cmd("Network.enable", {})
    browser.driver.execute_cdp_cmd(
        "Network.emulateNetworkConditions", {"offline": is_offline, **conditions}
    )


def test_a_failed_edit_is_saved_later_and_a_revoked_link_says_so(visitor, server):
    browser = visitor()
    shows(browser, BASE_LOSS)
    with closing(sqlite3.connect(server.data_dir / "studies" / "gridlens.sqlite3")) as database:
        database.execute(
            "CREATE TRIGGER refuse BEFORE INSERT ON studies BEGIN SELECT RAISE(ABORT, 'no'); END"
        )
        try:
            set_offline(browser, True)
            type_in_cell(browser, 2, "p_mw", "40")
            shows(browser, "The server does not answer", BANNER)
            set_offline(browser, False)
            shows(browser, "“IEEE 30” is not saved", BANNER)
            shows(browser, LOSS)
        finally:
            database.execute("DROP TRIGGER refuse")
    eventually(lambda: browser.driver.current_url.index("/study/"))
    assert not browser.find_element(BANNER).is_displayed()
    browser.console_errors()  # the failed requests

    browser.find_element("#share-button").click()
    link = browser.wait_for_element("#share-link").get_attribute("value")
    eventually(lambda: browser.find_element(".share-foot .link-revoke").click())
    browser.driver.switch_to.alert.accept()
    shows(browser, "The link is revoked", "body")
    browser.server_url = link
    shows(browser, "This link was revoked", BANNER)

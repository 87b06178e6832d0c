import re
import shutil

from selenium.webdriver import ActionChains, Keys

from tests.browser.harness import Server
from tests.browser.page import (
    add_scenario,
    cell,
    click_text,
    eventually,
    plotted,
    rename_scenario,
    retype,
    type_in_cell,
)
from tests.browser.test_editing import BASE_LOSS, LOSS, shows

HOSTILE = "<img src=x onerror=alert(1)>"


def figures(browser):
    """All that the comparison shows, but for the times, which differ from solve to solve."""
    summary = re.sub(r"[\d.,]+ ms(\s+cached)?", "", browser.find_element("#compare-summary").text)
    return summary, plotted(browser, "voltages"), plotted(browser, "flows")


def test_a_link_shows_the_same_figures_after_a_restart_without_the_cache(visitor):
    with Server() as server:
        author = visitor(url=server.url)
        shows(author, BASE_LOSS)
        add_scenario(author)
        rename_scenario(author, HOSTILE)
        type_in_cell(author, 2, "p_mw", "40")
        shows(author, LOSS)
        add_scenario(author)
        rename_scenario(author, "=1+1")
        retype(author.find_element("#load-percent"), "120")
        shows(author, "All loads × 1.2")
        author.find_element("#share-button").click()
        link = author.wait_for_element("#share-link").get_attribute("value")
        seen = figures(author)
        assert [seen[0].count(f"{name} · ") for name in ("Base", HOSTILE, "=1+1")] == [2, 2, 2]
        assert author.find_elements("img") == []

        server.stop()
        shutil.rmtree(server.data_dir / "cache")
        server.start()

        def is_the_same(browser):
            assert figures(browser) == seen

        author.driver.refresh()
        eventually(lambda: is_the_same(author))
        assert author.console_errors() == []

        reader = author  # a second browser would take long to start
        reader.forget()
        reader.server_url = link
        shows(reader, "shared study", ".banner-shared")
        report_link = reader.find_element(".banner-shared a").get_attribute("href")
        assert report_link == link.replace("/s/", "/report/")
        eventually(lambda: is_the_same(reader))
        type_in_cell(reader, 1, "p_mw", "0")
        eventually(lambda: reader.driver.current_url.index("/study/"))
        reader.server_url = link
        eventually(lambda: is_the_same(reader))


def test_undo_downloads_uploads_and_the_dark_theme(visitor, tmp_path):
    browser = visitor()
    type_in_cell(browser, 2, "p_mw", "40")
    shows(browser, LOSS)
    ActionChains(browser.driver).key_down(Keys.CONTROL).send_keys("z").key_up(
        Keys.CONTROL
    ).perform()
    shows(browser, BASE_LOSS)
    browser.find_element("#redo").click()
    shows(browser, LOSS)

    for kind, extension in (("study", "json"), ("workbook", "xlsx"), ("report", "html")):
        eventually(lambda: browser.find_element("#export-button:enabled").click())
        eventually(lambda kind=kind: browser.find_element(f"#export-{kind}").click())
        eventually((browser.downloads / f"ieee-30.{extension}").stat)

    browser.find_element("#studies-button").click()
    click_text(browser, "33-bus feeder: cutting losses")
    shows(browser, "202.68 kW")
    shows(browser, "139.55 kW")

    damaged = tmp_path / "damaged.json"
    damaged.write_bytes((browser.downloads / "ieee-30.json").read_bytes()[:500])
    browser.find_element("#upload").send_keys(str(damaged))
    shows(browser, "damaged.json was not opened", "body")
    shows(browser, "the JSON is damaged at line", ".problem-list")
    shows(browser, "139.55 kW")
    browser.find_element("#upload").send_keys(str(browser.downloads / "ieee-30.json"))
    shows(browser, LOSS)
    browser.wait_for_text_to_equal(cell(2, "p_mw"), "40")

    eventually(lambda: browser.find_element("#colour-scheme").click())
    browser.driver.refresh()
    browser.wait_for_style_to_equal(
        "#voltages .main-svg", "background-color", "rgba(27, 33, 43, 1)"
    )

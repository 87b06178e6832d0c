from selenium.webdriver import ActionChains, Keys

from tests.browser.page import click_text, eventually, plotted

DIAGRAM = "network-diagram"


def test_find_a_line_open_it_and_click_the_bus_it_fed(visitor):
    browser = visitor()
    click_text(browser, "Network")

    def bus_26():
        buses = next(trace for trace in plotted(browser, DIAGRAM) if trace["name"] == "buses")
        return buses["x"][25], buses["y"][25]

    def shows(text):
        assert text in browser.find_element("#network-details").text

    def is_centred_on_bus_26():
        window = plotted(browser, DIAGRAM, "_fullLayout")
        assert abs(sum(window["x"]) / 2 - bus_26()[0]) < 1
        assert abs(sum(window["y"]) / 2 - bus_26()[1]) < 1

    def offers(text):
        shown = browser.driver.execute_script(
            "return [...document.querySelectorAll('[role=option]')]"
            ".filter(option => option.checkVisibility()).map(option => option.innerText)"
        )
        assert [label.split(" · ")[0] for label in shown] == [text]

    def find(text):
        search = browser.find_element("#network-search")
        search.click()
        search.send_keys(Keys.CONTROL, "a")
        search.send_keys(text)
        eventually(lambda: offers(text))
        search.send_keys(Keys.DOWN, Keys.ENTER)

    eventually(bus_26)
    find("Line 25-26")
    click_text(browser, "Open line 25–26")
    eventually(lambda: shows("Close line 25–26"))
    find("Bus 26")
    eventually(is_centred_on_bus_26)

    browser.driver.execute_script("gridlens.network.find(null)")
    eventually(lambda: shows("Click a bus"))

    def click_centre():
        plot = browser.find_element(f"#{DIAGRAM} .nsewdrag")
        ActionChains(browser.driver).move_to_element(plot).pause(0.3).click().pause(0.5).perform()
        shows("De-energised")

    eventually(click_centre)

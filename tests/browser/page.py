"""What a visitor does on the dashboard, and what they see."""

from dash.testing.wait import until
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

_PASTE = """
const clipboardData = new DataTransfer();
clipboardData.setData("text/plain", arguments[0]);
document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
"""


def eventually(check, timeout=20):
    """Repeat `check`, which asserts, until it passes."""
    failures = []

    def passes():
        try:
            check()
        except Exception as failure:
            failures.append(failure)
            return False
        return True

    try:
        until(passes, timeout)
    except Exception:
        raise failures[-1] from None


def cell(row, column):
    return f'#editor-grid [row-id="{row}"] [col-id="{column}"]'


def type_in_cell(browser, row, column, text):
    browser.wait_for_element(cell(row, column)).click()
    ActionChains(browser.driver).send_keys(Keys.ENTER).perform()
    retype(browser.wait_for_element(f"{cell(row, column)} input"), text)


def retype(field, text):
    field.send_keys(Keys.CONTROL, "a")
    field.send_keys(text, Keys.ENTER)


def paste_at(browser, row, column, text):
    browser.wait_for_element(cell(row, column)).click()
    browser.driver.execute_script(_PASTE, text)


def click_text(browser, text, within="body"):
    """Click the visible element whose own text is exactly this."""

    def click():
        scope = browser.find_element(within)
        found = scope.find_elements(By.XPATH, f'.//*[normalize-space(text())="{text}"]')
        next(element for element in found if element.is_displayed()).click()

    eventually(click)


def pick(browser, picker, label):
    field = browser.wait_for_element(f"#{picker}")
    ActionChains(browser.driver).move_to_element(field).click().perform()
    click_text(browser, label, within=f"#{field.get_attribute('aria-controls')}")
    ActionChains(browser.driver).send_keys(Keys.ESCAPE).perform()


def add_scenario(browser):
    """Add a scenario with no edits, and wait until it is the active one."""
    browser.wait_for_element('.chip[aria-pressed="true"]')
    index = len(browser.find_elements(".chip:not([hidden])"))
    browser.find_element("#add-scenario").click()
    browser.wait_for_element(f'#scenario-{index}[aria-pressed="true"]')


def rename_scenario(browser, name):
    browser.find_element("#open-scenario-menu").click()
    eventually(lambda: retype(browser.find_element("#scenario-name"), name))
    browser.wait_for_text_to_equal("#editor-scenario", name)
    browser.wait_for_no_elements("#scenario-name")


def zoom_in(browser, graph):
    drag = ActionChains(browser.driver).click_and_hold(browser.find_element(f"#{graph} .nsewdrag"))
    drag.move_by_offset(-60, 30).move_by_offset(-60, 30).release().perform()


def plotted(browser, graph, part="_fullData"):
    """The traces (or, with "_fullLayout", the axes) as Plotly drew them."""
    script = """
    const plot = document.querySelector(`#${arguments[0]} .js-plotly-plot`);
    if (arguments[1] === "_fullLayout")
        return {x: plot._fullLayout.xaxis.range, y: plot._fullLayout.yaxis.range};
    const list = values => Array.from(values ?? []);
    return plot._fullData.map(trace => ({name: trace.name, x: list(trace.x), y: list(trace.y)}));
    """
    return browser.driver.execute_script(script, graph, part)

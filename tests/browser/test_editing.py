import pytest

from tests.browser.harness import PHONE
from tests.browser.page import (
    cell,
    click_text,
    eventually,
    paste_at,
    pick,
    plotted,
    retype,
    type_in_cell,
    zoom_in,
)

METHODS = ("Newton-Raphson", "Fast decoupled XB")
BASE_LOSS = "17.557 MW"
# IEEE 30 with 40 MW at bus 3, solved by PYPOWER 5.1: V at bus 3, and P into line 1–3.
VM_PU, P_FROM_MW, LOSS = 1.013699, 108.5065, "21.130 MW"


def shows(browser, text, where="#compare-summary"):
    browser.wait_for_contains_text(where, text)


def values_at(browser, graph, position):
    traces = {trace["name"]: trace["y"] for trace in plotted(browser, graph)}
    return [traces[method][position] for method in METHODS]


def test_a_load_edit_reaches_both_methods_and_keeps_the_zoom(visitor):
    browser = visitor()
    shows(browser, BASE_LOSS)
    eventually(lambda: values_at(browser, "voltages", 2))
    zoom_in(browser, "voltages")
    zoom = plotted(browser, "voltages", "_fullLayout")
    assert zoom["x"][1] - zoom["x"][0] < 20

    type_in_cell(browser, 2, "p_mw", "40")

    def redrawn():
        assert values_at(browser, "voltages", 2) == pytest.approx([VM_PU] * 2, abs=2e-6)
        assert values_at(browser, "flows", 1) == pytest.approx([P_FROM_MW] * 2, abs=2e-4)

    eventually(redrawn)
    assert browser.find_element("#compare-summary").text.count(LOSS) == 2
    assert plotted(browser, "voltages", "_fullLayout") == zoom
    browser.wait_for_element(cell(2, "p_mw") + ".cell-changed")

    browser.find_element("#reset-scenario").click()
    shows(browser, BASE_LOSS)
    browser.wait_for_no_elements(".cell-changed")


def test_two_visitors_do_not_see_each_others_edits(visitor):
    first, second = visitor(), visitor()
    type_in_cell(first, 2, "p_mw", "40")
    shows(first, LOSS)
    second.driver.refresh()
    shows(second, BASE_LOSS)
    second.wait_for_text_to_equal(cell(2, "p_mw"), "2.4")
    type_in_cell(second, 1, "p_mw", "0")
    shows(second, "261.70 MW", "#editor-total")
    type_in_cell(first, 3, "p_mw", "8.6")
    shows(first, "322.00 MW", "#editor-total")
    assert first.find_element(cell(1, "p_mw")).text == "21.7"


def test_bad_cells_pastes_switches_and_scaling(visitor):
    browser = visitor()
    type_in_cell(browser, 2, "p_mw", "lots")
    shows(browser, "Load at bus 3, P: “lots” is not a number", "#editor-refusals")
    browser.wait_for_text_to_equal(cell(2, "p_mw") + ".cell-refused", "2.4")

    paste_at(browser, 1, "bus", "2\t30\t10\r\n3\t4,5\t1\r\n")
    shows(browser, "293.80 MW", "#editor-total")
    browser.wait_for_text_to_equal(cell(2, "p_mw"), "4.5")
    assert len(browser.find_elements(".cell-changed")) == 4

    browser.find_element(cell(1, "in_service") + " input").click()
    shows(browser, "263.80 MW", "#editor-total")

    retype(browser.find_element("#load-percent"), "500")
    shows(browser, "1,319.00 MW", "#editor-total")
    eventually(lambda: browser.find_element("#compare-summary td.reason"))
    assert len(plotted(browser, "convergence")) >= 2


def test_quick_edits_are_all_kept(visitor):
    browser = visitor()
    shows(browser, "283.40 MW", "#editor-total")
    browser.driver.execute_script("""
        [1, 2, 3, 4].forEach(row => setTimeout(() => gridlens.send(
            {type: "set_cells", table: "loads", cells: [{row, column: "p_mw", value: "1"}]}
        ), 8 * row));
    """)
    shows(browser, "161.50 MW", "#editor-total")


def test_picking_a_case_methods_and_options(visitor):
    browser = visitor()
    shows(browser, BASE_LOSS)
    pick(browser, "case", "Radial 33-bus feeder")
    shows(browser, "202.68 kW")
    shows(browser, "P (kW)", "#editor-grid")
    pick(browser, "methods", "Gauss-Seidel")
    shows(browser, "2,046")
    click_text(browser, "Options")
    eventually(lambda: retype(browser.find_element("#max-iterations"), "50"))
    shows(browser, "at the cap of 50 iterations")
    retype(browser.find_element("#tolerance"), "tiny")
    shows(browser, "tolerance", ".mantine-Notification-description")


def test_nothing_spills_off_a_phone(visitor):
    browser = visitor(*PHONE)
    shows(browser, BASE_LOSS)
    assert browser.driver.execute_script("return document.documentElement.scrollWidth") == PHONE[0]

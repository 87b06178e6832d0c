import pytest

from tests.browser.page import cell, click_text, eventually, pick, plotted, type_in_cell

# Phases a, b and c of bus 675 in OpenDSS, with taps +9, +6 and +9: its load on phase a at 485 kW,
# and at 285 kW.
BEFORE_PU = [0.976273, 1.042631, 0.962955]
AFTER_PU = [0.991448, 1.027468, 0.969359]
DISTANCE_KM = 1.3716  # 4,500 ft
ROW = 10


def shows_voltages(browser, expected_pu):
    """The markers of both methods, in the panels of the three phases."""
    found = {}
    for trace in plotted(browser, "voltages"):
        if None not in trace["x"]:  # strokes have gaps
            assert trace["x"][-1] == pytest.approx(DISTANCE_KM, abs=1e-4)
            found.setdefault(trace["name"], []).append(trace["y"][-1])
    assert list(found.values()) == [pytest.approx(expected_pu, abs=1e-5)] * 2


def test_an_edit_to_one_phase_moves_the_voltage_of_each(visitor):
    browser = visitor()
    browser.wait_for_element(".summary .term")
    pick(browser, "case", "IEEE 13-node feeder")
    eventually(lambda: shows_voltages(browser, BEFORE_PU))
    browser.wait_for_text_to_equal(cell(ROW, "phase"), "a")
    assert len(browser.find_elements(".feeder-options .balanced-option")) == 3

    type_in_cell(browser, ROW, "p_mw", "285")

    eventually(lambda: shows_voltages(browser, AFTER_PU))
    assert browser.find_element("#compare-summary").text.count("96.76") == 2
    browser.wait_for_contains_text("#edits", "Load at bus 675 phase a: P 485 → 285 kW")
    browser.wait_for_contains_text("#regulator-taps", "Step +6")
    click_text(browser, "Sensitivity")
    browser.wait_for_contains_text("#compare-panel", "applies to balanced cases only")

import io

import openpyxl

from engine.formats.writing import template
from tests.browser.test_editing import BASE_LOSS, METHODS, shows


def test_a_faulty_workbook_is_explained_and_the_mended_one_is_compared(visitor, tmp_path):
    faulty, mended = tmp_path / "faulty.xlsx", tmp_path / "mended.xlsx"
    mended.write_bytes(template())
    book = openpyxl.load_workbook(io.BytesIO(template()))
    book["buses"]["C3"], book["loads"]["B2"], book["branches"]["B4"] = "wobbly", "twenty", 9
    book.save(faulty)

    browser = visitor()
    shows(browser, BASE_LOSS)
    browser.find_element("#upload").send_keys(str(faulty))
    shows(browser, "faulty.xlsx was not opened", "body")
    browser.wait_for_contains_text(".problem-list", "row")
    points = [point.text.lower() for point in browser.find_elements(".problem-list li")]
    assert len(points) == 3
    for sheet, row in (("buses", 3), ("loads", 2), ("branches", 4)):
        assert any(sheet in point and f"row {row}" in point for point in points)
    shows(browser, BASE_LOSS)

    browser.find_element("#upload").send_keys(str(mended))
    shows(browser, "My network", "#studies-label")
    shows(browser, "3 buses", "#import-summary")
    browser.wait_for_no_elements(".problem-list")
    for method in METHODS:
        shows(browser, method)
    assert BASE_LOSS not in browser.find_element("#compare-summary").text

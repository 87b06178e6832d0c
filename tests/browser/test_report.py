from dashboard.exports.report import report_html
from dashboard.study.examples import EXAMPLES
from tests.browser.harness import PHONE, open_browser
from tests.dashboard.comparisons import compare, scaled, scenario

NAMES = ["<img src=x onerror=alert(1)>", "</script>", "=1+1", "<!--<script>{{ 7*7 }}"]
OFFLINE = {"offline": True, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}


def test_the_report_draws_offline_keeps_names_as_text_and_fits_phone_and_paper(tmp_path):
    study = EXAMPLES["feeder33"].study.to_data()
    study["scenarios"] = [*study["scenarios"][:2], *(scenario(scaled(1.3), name=n) for n in NAMES)]
    path = tmp_path / "report.html"
    path.write_text(report_html(compare(**study | {"title": NAMES[1]})), "utf-8")

    with open_browser(*PHONE) as browser:
        driver = browser.driver

        def each(selector, expression):
            script = f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})"
            return driver.execute_script(script, selector)

        driver.execute_cdp_cmd("Network.enable", {})
        driver.execute_cdp_cmd("Network.emulateNetworkConditions", OFFLINE)
        driver.get(path.as_uri())
        browser.wait_for_element("body.drawn")

        assert driver.execute_script("return navigator.onLine") is False
        assert each(".plot", "e.querySelector('.trace path') !== null") == [True] * (3 + 6 + 1)
        assert each("#charts .bartext", "e.textContent")[:2] == ["202.68 kW", "139.55 kW"]
        assert each("#charts .annotation-text", "e.textContent")[2:] == NAMES
        assert each("#network h3", "e.textContent")[2:] == NAMES
        assert each("h1", "e.textContent") == [NAMES[1]]
        findings = browser.find_element("#findings").text
        assert all(text in findings for text in ["202.68 kW", "139.55 kW", *NAMES])
        assert each("[onerror]", "e.outerHTML") == []
        assert each("html", "e.scrollWidth") == [PHONE[0]]

        driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        assert all(each(".plot img", "e.naturalWidth > 0 && e.offsetHeight > 0"))
        assert browser.console_errors() == []

        # The page's policy refuses any script but its own.
        driver.execute_script(
            "const extra = document.createElement('script');"
            "extra.textContent = 'window.hasRun = true'; document.body.append(extra)"
        )
        assert driver.execute_script("return window.hasRun") is None

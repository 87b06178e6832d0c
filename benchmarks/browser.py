"""How soon the dashboard answers: an edit in a real browser, and a second start of the server.

python -m benchmarks.browser
"""

import sys
import tempfile
from statistics import median
from time import perf_counter
from typing import NamedTuple

from selenium.webdriver import ActionChains, Keys

from benchmarks.cases import case_path
from tests.browser.harness import Server, Visitor, open_browser
from tests.browser.page import cell

EDITS = 15
STARTS = 15
LARGE_CASE = "case9241pegase"
_ROW = 2
_TYPING_GAP_S, _STILL_S = 0.2, 0.6

# A task queued from an animation frame runs once that frame has been painted. A chart may draw
# twice, so the clock stops at the last paint before the page falls quiet.
_WATCH = """
const QUIET_MS = 500;
const plots = ["convergence", "voltages", "flows"].map(
    id => document.querySelector(`#${id} .js-plotly-plot`));
window.timedEdit = new Promise(resolve => {
    const waiting = new Set(plots), summary = document.getElementById("compare-summary");
    let began, timer;
    const onKey = event => { if (event.key === "Enter") began ??= event.timeStamp; };
    const changed = () => began && requestAnimationFrame(() => setTimeout(() => {
        const elapsedMs = performance.now() - began;
        clearTimeout(timer);
        if (!waiting.size) timer = setTimeout(() => finish(elapsedMs), QUIET_MS);
    }));
    const listeners = plots.map(plot => () => { if (began) waiting.delete(plot); changed(); });
    const observer = new MutationObserver(changed);
    const finish = elapsedMs => {
        document.removeEventListener("keydown", onKey, true);
        plots.forEach((plot, index) => plot.removeListener("plotly_afterplot", listeners[index]));
        observer.disconnect();
        resolve(elapsedMs);
    };
    document.addEventListener("keydown", onKey, true);
    plots.forEach((plot, index) => plot.on("plotly_afterplot", listeners[index]));
    observer.observe(summary, {subtree: true, childList: true, characterData: true});
});
"""


class Measure(NamedTuple):
    name: str
    times_s: list[float]
    limit_s: float

    @property
    def is_met(self) -> bool:
        return median(self.times_s) < self.limit_s


def time_edit_s(browser: Visitor, p_mw: float) -> float:
    """Type a load, and time from the Enter that commits it."""
    driver, place = browser.driver, cell(_ROW, "p_mw")
    browser.wait_for_element(place).click()
    ActionChains(driver).send_keys(Keys.ENTER).perform()
    field = browser.wait_for_element(f"{place} input")
    field.send_keys(Keys.CONTROL, "a")
    field.send_keys(f"{p_mw:g}")
    driver.execute_script(_WATCH)
    # The driver's own scripts run on the page's thread, so it keeps still while the clock runs.
    ActionChains(driver).pause(_TYPING_GAP_S).send_keys(Keys.ENTER).pause(_STILL_S).perform()
    elapsed_ms: float = driver.execute_async_script("timedEdit.then(arguments[0])")
    summary = browser.find_element("#compare-summary").text
    if "Both methods agree" not in summary or "cached" in summary:
        raise RuntimeError(f"The edit was not solved afresh by both methods:\n{summary}")
    return elapsed_ms / 1e3


def time_edits_s(browser: Visitor, about: str) -> list[float]:
    browser.wait_for_contains_text("#editor-about", about)
    for chart in ("convergence", "voltages", "flows"):
        browser.wait_for_element(f"#{chart} .trace")
    return [time_edit_s(browser, 20.25 + step) for step in range(EDITS)]


def time_start_s(server: Server) -> float:
    server.stop()
    began = perf_counter()
    server.start()
    return perf_counter() - began


def measure() -> list[Measure]:
    with tempfile.TemporaryDirectory() as bytecode:
        # The first start leaves bytecode and kernels behind, as it does for any user.
        env = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": bytecode}
        with Server(env) as server:
            with open_browser() as browser:
                browser.server_url = f"{server.url}/case/ieee118"
                small_s = time_edits_s(browser, "118 buses")
                browser.find_element("#upload").send_keys(str(case_path(LARGE_CASE)))
                large_s = time_edits_s(browser, "9,241 buses")
            starts_s = [time_start_s(server) for _ in range(STARTS)]
    return [
        Measure("Edit to redrawn charts, IEEE 118", small_s, 0.3),
        Measure(f"Edit to redrawn charts, {LARGE_CASE}", large_s, 1),
        Measure("Second start of the server", starts_s, 4),
    ]


def main() -> int:
    measures = measure()
    print("| Wait | Runs | Median (s) | Fastest (s) | Slowest (s) | Target (s) | Met |")
    print("|---|--:|--:|--:|--:|--:|---|")
    for each in measures:
        times = " | ".join(f"{pick(each.times_s):.3f}" for pick in (median, min, max))
        met = "yes" if each.is_met else "no"
        print(f"| {each.name} | {len(each.times_s)} | {times} | under {each.limit_s:g} | {met} |")
    return 0 if all(each.is_met for each in measures) else 1


if __name__ == "__main__":
    sys.exit(main())

"""Twenty visitors edit IEEE 118 for a minute, under gunicorn on loopback."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

import engine
from benchmarks.report import Report
from benchmarks.visitor import Answer, Visitor
from engine.model.edits import SetCell, apply_edits
from scripts.system_packages import find_postgres
from tests.integration.procfile import ProcfileProcess
from tests.integration.servers import Postgres

CASE = "ieee118"
VISITORS, WORKERS = 20, 2
DURATION_S, SETTLED_AFTER_S = 60, 15
PAUSE_S = (0.5, 1.5)
LARGEST_GROWTH_PERCENT = 3.0
LARGEST_FLOW_GAP_MW = 1e-3


class Editor:
    """A visitor who changes a load, waits for the charts, thinks, and changes another."""

    def __init__(self, url: str, seed: int) -> None:
        self.visitor, self._random = Visitor(url), np.random.default_rng(seed)
        self.visitor.open(f"case/{CASE}")
        self.visitor.compare()
        self.times_s: list[float] = []
        self.errors: list[str] = []
        self._edits: list[SetCell] = []
        self._drawn_mw: list[list[float]] = []

    def edit_until(self, deadline: float, load_count: int) -> None:
        with ThreadPoolExecutor(1) as beside:
            while time.monotonic() < deadline:
                time.sleep(self._random.uniform(*PAUSE_S))
                row = int(self._random.integers(load_count)) + 1
                edit = SetCell("loads", row, "p_mw", round(self._random.uniform(5, 60), 4))
                try:
                    self._edit(edit, beside)
                except (OSError, LookupError) as error:
                    self.errors.append(repr(error))

    def _edit(self, edit: SetCell, beside: ThreadPoolExecutor) -> None:
        """As on the page: save and draw at once, and then refresh the table."""
        visitor, cell = self.visitor, {"row": edit.row, "column": "p_mw", "value": str(edit.value)}
        action = {"type": "set_cells", "table": "loads", "cells": [cell]}
        began = time.perf_counter()
        drawing = beside.submit(visitor.compare, action)
        saved, drawn = visitor.send(action), drawing.result()
        table = visitor.call("editor-changes.data", visitor.study, "loads", [CASE, "loads"])
        self.times_s.append(time.perf_counter() - began)
        self.errors += [*saved.notices, *drawn.notices, *table.notices]
        self._edits.append(edit)
        self._drawn_mw.append(_flows_mw(drawn))

    def count_mix_ups(self, case: engine.Case, stranger: Visitor) -> int:
        """Charts that are not of this visitor's own edits, and studies that are not as saved."""
        count = 0
        for edit, drawn_mw in zip(self._edits, self._drawn_mw, strict=False):
            case = apply_edits(case, [edit])
            gap_mw = np.abs(engine.solve(case).branches.p_from_mw - drawn_mw).max()
            count += not gap_mw < LARGEST_FLOW_GAP_MW
        own_path = self.visitor.path
        self.visitor.open()
        stored = self.visitor.study["scenarios"][0]["edits"]
        last_values = {edit.row: edit.value for edit in self._edits}
        count += {edit["row"]: edit["value"] for edit in stored} != last_values
        return count + (not stranger.open(own_path).notices)


def _flows_mw(drawn: Answer) -> list[float]:
    flows_mw: list[float] = drawn.props["flows"]["figure"]["data"][0]["y"]
    return flows_mw


def _resident_mb(server: ProcfileProcess) -> float:
    master = psutil.Process(server.process.pid)
    return float(sum(each.memory_info().rss for each in (master, *master.children())) / 1e6)


def _wait_until_idle(server: ProcfileProcess) -> None:
    """The first worker answers while the others are still starting."""
    workers = psutil.Process(server.process.pid).children()
    while max(worker.cpu_percent(0.5) for worker in workers) > 10:
        pass


def measure(report: Report, database: str, env: dict[str, str]) -> None:
    case = engine.load_case(CASE)
    assert isinstance(case, engine.Case)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()), "web")
        server = ProcfileProcess("web", folder, env | {"WEB_CONCURRENCY": str(WORKERS)}).start()
        stack.callback(server.kill)
        server.wait()
        _wait_until_idle(server)
        editors = [Editor(server.url, seed) for seed in range(VISITORS)]
        deadline = time.monotonic() + DURATION_S
        with ThreadPoolExecutor(VISITORS) as pool:
            runs = [pool.submit(each.edit_until, deadline, len(case.loads)) for each in editors]
            time.sleep(SETTLED_AFTER_S)
            settled_mb = _resident_mb(server)
        for run in runs:
            run.result()
        final_mb = _resident_mb(server)
        mix_ups = sum(editor.count_mix_ups(case, Visitor(server.url)) for editor in editors)
    times_ms = 1e3 * np.concatenate([editor.times_s for editor in editors])
    errors = [error for editor in editors for error in editor.errors]
    growth_percent = 100 * (final_mb / settled_mb - 1)
    report.require(not errors, f"{database}: {len(errors)} errors, such as {errors[:1]}.")
    report.require(not mix_ups, f"{database}: {mix_ups} answers were not the visitor's own.")
    report.require(growth_percent < LARGEST_GROWTH_PERCENT, f"{database}: memory grew.")
    waits = (f"{wait_ms:.0f}" for wait_ms in np.percentile(times_ms, [50, 95, 100]))
    memory = f"{settled_mb:.0f} / {final_mb:.0f}"
    report.row(database, f"{len(times_ms):,}", *waits, len(errors), mix_ups, memory)


def main() -> int:
    report = Report()
    waits = "Median, ms", "95th percentile, ms", "Slowest, ms"
    memory = f"Memory at {SETTLED_AFTER_S} s / {DURATION_S} s, MB"
    report.header(("Database",), ("Edits", *waits, "Errors", "Mix-ups", memory))
    measure(report, "SQLite", {})
    if find_postgres():
        with Postgres() as postgres:
            measure(report, "PostgreSQL", {"DATABASE_URL": postgres.new_database()})
    return report.finish("gunicorn", "dash")

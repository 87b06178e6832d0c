import io
import json
import math
import os
import re
import socket
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

import numba
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from dashboard.cli import main
from dashboard.commands.console import announcing_compilation, show
from dashboard.commands.formatting import as_json
from engine.methods.registry import METHODS
from engine.methods.starts import STARTS
from tests.browser.harness import ROOT, free_port

GRIDLENS = [sys.executable, "-m", "dashboard.cli"]
TABLES = ("buses", "branches", "generators", "violations")
# A lossless line at unity power factor, and a third bus that nothing reaches.
ISLANDED = """function mpc = islanded
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
10 3 0 0 0 0 1 1 0 0 1 1.1 0.9;
20 1 100 0 0 0 1 1 0 0 1 1.1 0.9;
30 1 7 0 0 0 1 1 0 0 1 1.1 0.9;
];
mpc.gen = [10 0 0 Inf -Inf 1 100 1 500 0];
mpc.branch = [10 20 0 0.1 0 0 0 0 0 0 1 -360 360];
"""


@pytest.fixture
def gridlens(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("GRIDLENS_DATA_DIR", str(tmp_path))
    monkeypatch.delenv("PORT", raising=False)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_json_gives_the_textbook_nine_bus_solution(gridlens):
    status, out, _ = gridlens("solve", "wscc9", "--json")
    result = strict_json(out)
    assert (status, result["converged"]) == (0, True)
    assert len(result["mismatch_history"]) == result["iterations"] + 1
    # Anderson and Fouad, Power System Control and Stability, chapter 2.
    assert [row["p_mw"] for row in result["generators"]] == pytest.approx([71.6, 163, 85], abs=0.05)
    assert min(row["vm_pu"] for row in result["buses"]) == pytest.approx(0.996, abs=5e-4)


def test_a_file_keeps_its_bus_numbers_and_missing_figures_are_null(gridlens, tmp_path):
    path = tmp_path / "réseau 1.m"
    path.write_text(ISLANDED)
    result = strict_json(gridlens("solve", path, "--json")[1])
    assert [row["bus"] for row in result["buses"]] == [10, 20, 30]
    voltage_pu = math.cos(math.asin(2 * 0.1) / 2)  # sin 2δ = 2PX, and V = cos δ
    assert [row["vm_pu"] for row in result["buses"]] == [1, pytest.approx(voltage_pu), None]
    assert result["branches"][0]["loading_percent"] is None
    assert result["generators"][0]["q_max_mvar"] is None
    text = gridlens("solve", path)[1]
    assert f"Lowest voltage: {voltage_pu:.5f} pu at bus 20" in text
    assert "no slack reaches: 7 MW" in text
    assert "nan" not in text.split("\n", 1)[1]


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("method", METHODS)
def test_every_option_reaches_the_engine(gridlens, method, start):
    options = ["--method", method, "--start", start, "--tolerance", "1e-5", "--q-limits"]
    result = strict_json(gridlens("solve", "ieee30", *options, "--json")[1])
    expected = engine.solve(engine.load_case("ieee30"), method, start, 1e-5, q_limits=True)
    assert result["mismatch_history"] == expected.mismatch_history
    assert result["is_approximation"] == METHODS[method].is_approximation


def test_text_labels_dc_as_an_approximation(gridlens):
    status, out, _ = gridlens("solve", "ieee14", "--method", "dc")
    assert status == 0
    assert "DC approximation" in out
    assert "Losses" not in out


def test_a_run_that_did_not_converge_prints_no_solution(gridlens):
    status, out, _ = gridlens("solve", "ieee30", "--max-iterations", 1, "--json")
    result = strict_json(out)
    assert (status, result["converged"], result["loss_mw"]) == (1, False, None)
    assert [result[table] for table in TABLES] == [[], [], [], []]
    status, out, _ = gridlens("solve", "ieee30", "--max-iterations", 1)
    assert (status, out) == (1, f"ieee30, Newton-Raphson: did not converge. {result['reason']}\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nowhere --json", "neither a file nor a bundled case"),
        ("solve .", "cannot read"),
        ("solve ieee14 --method guess", "fdxb"),
        ("solve ieee14 --start guess", "stored"),
        ("solve ieee14 --tolerance nan", "above zero"),
        ("solve ieee14 --tolerance 0", "above zero"),
        ("solve ieee14 --max-iterations -1", "whole number"),
        ("solve", "CASE"),
        ("--port 65536", "up to 65535"),
        ("--host=", "needs an address"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(gridlens, arguments, message):
    status, out, err = gridlens(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_taken_port_is_named(gridlens, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setenv("PORT", str(port))
        status, _, err = gridlens("--no-browser")
    assert status == 2
    assert f"port {port} is in use" in err


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.floats(), min_size=1))
def test_json_keeps_every_finite_number_exactly(values):
    document = strict_json(as_json({"list": values, "table": pd.DataFrame({"x": values})}))
    expected = [value if math.isfinite(value) else None for value in values]
    assert document == {"list": expected, "table": [{"x": value} for value in expected]}


def test_a_legacy_console_gets_plain_text(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\n")
    monkeypatch.setattr(sys, "stdout", console)
    show("Ω é \x1b[2J")
    assert console.buffer.getvalue() == b"? \xe9  [2J\n"


def test_compilation_is_announced_once_and_only_when_it_happens(capsys):
    double = numba.njit(lambda x: 2 * x)
    for notices in (1, 0):
        with announcing_compilation():
            assert (double(1), double(1.5)) == (2, 3.0)
        assert capsys.readouterr().err.count("Compiling") == notices


def test_solve_is_quiet_on_a_closed_pipe_and_never_imports_dash():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-X", "importtime", *GRIDLENS[1:], "solve", "ieee118"]
    done = subprocess.run(command, cwd=ROOT, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 0
    assert "BrokenPipe" not in done.stderr
    imported = re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE)
    assert {"engine", "dash", "plotly"}.intersection(imported) == {"engine"}


@contextmanager
def running(command, **env):
    options = {"cwd": ROOT, "env": os.environ | env, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_serving_honours_port_and_opens_the_browser(tmp_path):
    port, browser = free_port(), tmp_path / "browser.py"
    browser.write_text("import sys; print('opened', sys.argv[1])")
    url = f"http://127.0.0.1:{port}"
    with running(
        GRIDLENS,
        PORT=str(port),
        GRIDLENS_DATA_DIR=str(tmp_path / "data"),
        BROWSER=f'"{sys.executable}" "{browser}" %s',
    ) as server:
        assert url in server.stdout.readline()
        assert server.stdout.readline() == f"opened {url}\n"
        with urllib.request.urlopen(f"{url}/healthz", timeout=30) as response:
            assert (response.status, response.headers["Server"]) == (200, "waitress")


def test_the_wsgi_application_is_ready_once_imported(tmp_path):
    check = "from dashboard.wsgi import application as a; print(a.test_client().get('/healthz'))"
    with running([sys.executable, "-c", check], GRIDLENS_DATA_DIR=str(tmp_path)) as process:
        assert "200 OK" in process.stdout.read()


def test_convert_writes_a_file_that_solves_and_summarises_its_import(tmp_path, capsys):
    path = tmp_path / "feeder.m"
    assert main(["convert", "radial33", str(path)]) == 0
    capsys.readouterr()
    assert main(["solve", str(path), "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["loss_mw"] == pytest.approx(0.202677, abs=1e-6)
    assert printed.err.startswith("Read: a MATPOWER case, with 33 buses")
    assert main(["convert", "ieee13", str(path)]) == 2
    assert main(["convert", "ieee14", str(tmp_path / "case.raw")]) == 2

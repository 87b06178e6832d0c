"""The IEEE feeders against OpenDSS's solutions."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from engine import load_case, solve
from tests.support import reference_path

METHODS = ["zbus", "nr", "sweep", "fd-radial"]
BUNDLED = {
    "ieee4": "ieee4/4Bus-YY-Bal.DSS",
    "ieee13": "ieee13/IEEE13Nodeckt.dss",
    "ieee34": "ieee34/ieee34Mod1.dss",
    "ieee37": "ieee37/ieee37.dss",
    "ieee123": "ieee123/IEEE123Master.dss",
}
OTHERS = [
    "ieee4/4Bus-DY-Bal.DSS",
    "ieee4/4Bus-GrdYD-Bal.DSS",
    "ieee4/4Bus-YD-Bal.DSS",
    "ieee4/4bus-OYOD-UnBal.dss",
]
NODES = {"a": 1, "b": 2, "c": 3}


def with_taps(feeder, taps, controlled):
    table = feeder.transformers
    return feeder.with_columns(
        {
            "transformers": {"to_tap": list(map(taps.get, table.code, table.to_tap))},
            "regulators": {"controlled": [controlled] * len(feeder.regulators)},
        }
    )


@cache
def at_reference_taps(file):
    path = reference_path("feeders", file)
    taps = path.with_suffix(".taps.csv")
    return with_taps(
        load_case(path), dict(pd.read_csv(taps).values) if taps.exists() else {}, False
    )


def assert_matches_opendss(result, file):
    assert result.converged
    nodes = pd.read_csv(reference_path("feeders", file).with_suffix(".voltages.csv"), index_col=0)
    volts = nodes.volts * np.exp(1j * np.radians(nodes.angle_deg))
    base_volts = nodes.volts / nodes.vm_pu
    names = [f"{row.bus}.{NODES[row.phase]}" for row in result.buses.itertuples()]
    assert set(names) == {node for node in nodes.index if not node.endswith(".4")}
    for node, row in zip(names, result.buses.itertuples(), strict=True):
        expected, vm_pu, va_deg = volts[node] / base_volts[node], row.vm_pu, row.va_deg
        if row.floating:
            across = volts[node] - volts[f"{row.bus}.{NODES[row.line_to_line[1]]}"]
            expected = across / (np.sqrt(3) * base_volts[node])
            vm_pu, va_deg = row.line_vm_pu, row.line_va_deg
        assert vm_pu == pytest.approx(abs(expected), abs=1e-4), node
        assert abs((va_deg - np.angle(expected, deg=True) + 180) % 360 - 180) < 0.01, node
    totals = pd.read_csv(reference_path("feeders", "totals.csv"), index_col=0)
    assert loss_kw(result) == pytest.approx(totals.loss_kw[file], rel=1e-3)


def loss_kw(result):
    return 1e3 * result.branches.loss_mw.sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("file", [*BUNDLED.values(), *OTHERS])
def test_a_script_matches_opendss(file, method):
    result = solve(at_reference_taps(file), method)
    if file in OTHERS and method in ("sweep", "fd-radial") and not result.converged:
        assert "zbus" in result.message.lower().replace("-", "")
    else:
        assert_matches_opendss(result, file)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_feeder_matches_opendss(name, method):
    assert_matches_opendss(solve(with_taps(load_case(name), {}, False), method), BUNDLED[name])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "expected_kw"),
    {
        "ieee4": 569.223,
        "ieee13": 112.391,
        "ieee34": 273.513,
        "ieee37": 152.345,
        "ieee123": 95.978,
    }.items(),
)
def test_losses_are_those_of_opendss(name, expected_kw, method):
    result = solve(with_taps(load_case(name), {}, False), method)
    assert loss_kw(result) == pytest.approx(expected_kw, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["ieee13", "ieee34", "ieee37", "ieee123"])
def test_from_neutral_taps_every_regulator_ends_in_its_band_or_at_its_last_tap(name, method):
    feeder = load_case(name)
    result = solve(with_taps(feeder, dict.fromkeys(feeder.regulators.code, 1.0), True), method)
    assert result.converged
    ended, settings = result.regulators, feeder.regulators
    assert list(ended.transformer) == list(settings.code)
    off_volts = ended.relay_volts.to_numpy() - settings.target_volts
    last_tap = np.where(off_volts < 0, settings.max_tap, settings.min_tap)
    assert ((abs(off_volts) <= settings.band_volts / 2) | np.isclose(ended.tap, last_tap)).all()
    assert ended.step.abs().max() > 0


@pytest.mark.parametrize("name", ["ieee13", "ieee34", "ieee37", "ieee123"])
def test_control_leaves_the_taps_where_opendss_settled_them(name):
    feeder = load_case(name)
    taps = dict(zip(feeder.transformers.code, feeder.transformers.to_tap, strict=True))
    ended = solve(feeder).regulators
    assert ended.controlled.all()
    assert list(ended.tap) == pytest.approx([taps[code] for code in ended.transformer])

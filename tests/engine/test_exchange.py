"""PSS/E RAW, IEEE CDF, PowerWorld and pandapower files."""

import contextlib
import io
import random
import re

import numpy as np
import pandas as pd
import powerio
import pytest

from engine import Case, CaseError, solve
from engine.formats.exchange.reader import read_exchange, recognise
from tests.support import reference_path

RAW = """\
0, 100.0, 33, 0, 0, 60.0
Five buses

1,'North',230,3,1,1,1,1.02,0
2,'South',230,1,1,1,1,1,0
3,'Town',115,1,1,1,1,1,0
4,'Mill',115,2,1,1,1,1,0
5,'Yard',13.8,1,1,1,1,1,0
0
3,'1',1,1,1,20,10,8,2,4,-3,1,1
5,'1',1,1,1,5,2,0,0,0,0,1,1
0
0
1,'1',0,0,99,-99,1.02,0,100,0,1,0,0,1,1,100,200,0
4,'1',10,0,99,-99,1.01,3,100,0,1,0,0.1,1,1,100,200,0
0
1,-2,'1',0.01,0.08,0.04,100,0,0,0.001,0.02,0.002,-0.03,1
0
2,3,0,'1',1,1,1,0.002,-0.01,2,'T1',1
0.002,0.1,100
1.03,0,2,80,0,0,1,3,1.1,0.9,1.1,0.9,33,1
0.95,0
2,4,5,'1',1,1,1,0.001,-0.005,2,'T2',3
0.001,0.1,100,0.001,0.12,100,0.001,0.15,100,1,0
1.01,0,0,50
1,0,0,50
0.99,0,0,20
0
0
0
0
0
0
0
0
0
0
0
3,1,0,1,1.05,0.95,0,100,'',12,2,6
0
0
Q
"""
AUX = """DATA (Sim_Solution_Options_Value, [VariableName,ValueField])
{
"MVABase" "50"
}
DATA (Bus, [BusNum,BusName,BusNomVolt,BusPUVolt,BusAngle,BusSlack])
{
1 "A" 138 1 0 "YES"
2 "B" 138 1 0 "NO"
}
DATA (Load, [BusNum,LoadID,LoadStatus,LoadSMW,LoadSMvr,LoadIMW,LoadIMvr])
{
2 "1" "Closed" 12 6 4 2
}
"""


def reference(name):
    return read_exchange(reference_path("formats", name).read_text(), name)


def emitted(kind):
    text = reference_path("formats", "IEEE_14_bus.raw").read_text()
    return powerio.emit(powerio.parse(io.StringIO(text), format="psse", name="x"), kind).text


def assert_solves_to(case, *path):
    buses, expected = solve(case).buses, pd.read_csv(reference_path(*path))
    # MATPOWER leaves the stored voltage at an isolated bus.
    connected = case.buses.type != "isolated"
    buses, expected = buses[connected], expected[connected]
    np.testing.assert_allclose(buses.vm_pu, expected.vm_pu, atol=1e-8, rtol=0)
    np.testing.assert_allclose(buses.va_deg, expected.va_deg, atol=1e-6, rtol=0)


def test_raw_without_section_comments_is_read_whole():
    case = read_exchange(RAW, "five")
    assert list(case.buses.name) == ["North", "South", "Town", "Mill", "Yard", "Star T2"]
    assert list(case.loads.q_mvar) == [10, 2, 3, 2]
    assert list(case.loads.impedance_percent) == [0, 0, 100, 0]
    assert list(case.shunts.b_mvar) == pytest.approx([12, 4, -1, -1, -0.5])
    assert list(case.branches.x_pu[2:]) == pytest.approx([0.065, 0.035, 0.085])
    assert list(case.branches.in_service[2:]) == [True, True, False]
    for words in ("remote bus (1)", "switched shunts (1)", "phase-shift control (1)"):
        assert words in " ".join(case.about.notes)


def test_an_old_revision_says_which_work():
    with pytest.raises(CaseError, match=r"revision 30.*32, 33, 34 and 35"):
        read_exchange(RAW.replace(" 33,", " 30,", 1), "old")


def test_aux_keeps_its_base_and_voltage_dependent_load():
    case = read_exchange(AUX, "two")
    assert (case.base_mva, case.loads.q_mvar[0], case.loads.current_percent[0]) == (50, 8, 25)


@pytest.mark.parametrize("text", ["", "1,50,20\n2,30,10\n3,1,1\n4,1,1", '{"buses": []}'])
def test_other_text_is_not_claimed(text):
    assert recognise(text) is None


@pytest.mark.parametrize(
    "stem",
    [
        "IEEE_14_bus",
        "IEEE_14_bus_whitespaceAsDelimiter",
        "IEEE_14_isolated_buses",
        "IEEE_57_bus",
        "WSCC_9_bus",
    ],
)
def test_raw_matches_matpower(stem):
    assert_solves_to(reference(f"{stem}.raw"), "formats", f"{stem}.bus.csv")


def test_three_windings_match_matpower_under_its_two_conventions():
    # MATPOWER drops the magnetising branch, and refers the impedance between windings 3 and 1
    # from the winding's 15.998 kV to its bus's 16 kV.
    case = reference("ThreeMIB_T3W_modified.raw")
    assert case.shunts.g_mw.tolist() == pytest.approx([0.144572])
    z = case.branches.r_pu + 1j * case.branches.x_pu
    z[-3:] += (z[-3] + z[-1]) * ((15.998 / 16) ** 2 - 1) / 2 * np.array([1, -1, 1])
    changes = {"branches": {"r_pu": z.real, "x_pu": z.imag}, "shunts": {"in_service": [False]}}
    assert_solves_to(case.with_columns(changes), "formats", "ThreeMIB_T3W_modified.bus.csv")


@pytest.mark.parametrize("name", ["IEEE_14_bus_rev35.raw", "ieee14cdf.txt"])
def test_other_forms_of_case14(name):
    assert_solves_to(reference(name), "solutions", "case14.bus.csv")


def test_cdf_300_is_case300_but_for_its_phase_shifter():
    case = reference("ieee300cdf.txt").with_columns({"branches": {"shift_deg": np.zeros(411)}})
    assert_solves_to(case, "solutions", "case300.bus.csv")


@pytest.mark.parametrize("kind", ["powerworld", "pandapower-json"])
def test_emitted_files(kind):
    assert_solves_to(read_exchange(emitted(kind), "x"), "solutions", "case14.bus.csv")


def test_faulty_files_are_explained_by_record():
    with pytest.raises(CaseError, match="load data, line 20: there is no bus 200") as caught:
        reference("IEEE_14_buses_badly_connected_equipment.raw")
    assert len(caught.value.problems) == 16
    with pytest.raises(CaseError, match=r"from bus 1 to bus 2.*both be zero"):
        reference("NonTranformerBranchZeroX.raw")


def test_hvdc_says_how_it_was_treated():
    case = reference("twoTerminalDc.raw")
    assert "Approximated: HVDC links (1)" in " ".join(case.about.notes)
    assert case.loads.p_mw[-2] == 100


@pytest.mark.parametrize("kind", ["raw", "aux", "pandapower-json"])
def test_damage_gives_a_case_or_a_case_error(kind):
    pieces = re.split(r"([,\s])", {"raw": RAW, "aux": AUX}.get(kind) or emitted(kind))
    chance = random.Random(6)
    for _ in range(100):
        damaged = list(pieces)
        for place in chance.sample(range(len(pieces)), 2):
            damaged[place] = chance.choice(["", "0", "-1", "1e308", "nan", "'", "\n", "null", "é"])
        with contextlib.suppress(CaseError):
            assert isinstance(read_exchange("".join(damaged), "x"), Case)

"""One network in the layouts of PSS/E RAW 32 and 34, which place many fields differently."""

import pytest

from engine import load_case

REVISION_32 = """\
0, 100.0, 32, 0, 0, 50.0
Three buses

1,'North',230,3,1,1,1,1.02,0
2,'South',230,1,1,1,1,1,0
3,'Town',115,2,1,1,1,1,0
0 / END OF BUS DATA, BEGIN LOAD DATA
3,'1',1,1,1,20,10,0,0,0,0,1,1
0 / END OF LOAD DATA, BEGIN FIXED SHUNT DATA
2,'1',1,0.5,7
0 / END OF FIXED SHUNT DATA, BEGIN GENERATOR DATA
1,'1',0,0,99,-98,1.02,0,100,0,1,0,0,1,1,100,200,5,1,1
3,'1',10,0,30,-20,1.01,0,100,0,1,0,0,1,0,100,40,2,1,1
0 / END OF GENERATOR DATA, BEGIN BRANCH DATA
1,2,'1',0.01,0.08,0.04,120,130,140,0,0,0,0,1,1,10,1,1
1,2,'2',0.02,0.09,0.03,110,130,140,0,0,0,0,0,1,10,1,1
0 / END OF BRANCH DATA, BEGIN TRANSFORMER DATA
2,3,0,'1',1,1,1,0,0,2,'T1',1,1,1
0.002,0.1,100
1.03,0,2,80,85,90,0,0,1.1,0.9,1.1,0.9,33,0,0,0,0
1,0
0 / END OF TRANSFORMER DATA, BEGIN AREA DATA
0
0
0
0
0
0
0
0
0
0 / END OF FACTS DEVICE DATA, BEGIN SWITCHED SHUNT DATA
3,1,0,1,1.05,0.95,0,100,'',12,2,6
0 / END OF SWITCHED SHUNT DATA, BEGIN GNE DEVICE DATA
0 / END OF GNE DEVICE DATA
Q
"""
REVISION_34 = """\
@!IC, SBASE, REV, XFRRAT, NXFRAT, BASFRQ
0, 100.0, 34, 0, 0, 50.0
Three buses

GENERAL, THRSHZ=0.0001, PQBRAK=0.7, BLOWUP=5.0
RATING, 1, "RATE1 ", "RATING SET 1"
0 / END OF SYSTEM-WIDE DATA, BEGIN BUS DATA
@!I, 'NAME', BASKV, IDE, AREA, ZONE, OWNER, VM, VA, NVHI, NVLO, EVHI, EVLO
1,'North',230,3,1,1,1,1.02,0,1.1,0.9,1.1,0.9
2,'South',230,1,1,1,1,1,0,1.1,0.9,1.1,0.9
3,'Town',115,2,1,1,1,1,0,1.1,0.9,1.1,0.9
0 / END OF BUS DATA, BEGIN LOAD DATA
3,'1',1,1,1,20,10,0,0,0,0,1,1,0,0,0,0
0 / END OF LOAD DATA, BEGIN FIXED SHUNT DATA
2,'1',1,0.5,7
0 / END OF FIXED SHUNT DATA, BEGIN GENERATOR DATA
1,'1',0,0,99,-98,1.02,0,100,0,1,0,0,1,1,100,200,5,1,1,0,1,0,1,0,1,0,1,0
3,'1',10,0,30,-20,1.01,0,100,0,1,0,0,1,0,100,40,2,1,1,0,1,0,1,0,1,0,1,0
0 / END OF GENERATOR DATA, BEGIN BRANCH DATA
1,2,'1',0.01,0.08,0.04,'East',120,130,140,0,0,0,0,0,0,0,0,0,0,0,0,0,1,1,10,1,1
1,2,'2',0.02,0.09,0.03,'West',110,130,140,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,10,1,1
0 / END OF BRANCH DATA, BEGIN SYSTEM SWITCHING DEVICE DATA
0 / END OF SYSTEM SWITCHING DEVICE DATA, BEGIN TRANSFORMER DATA
2,3,0,'1',1,1,1,0,0,2,'T1',1,1,1,0,1,0,1,0,1,''
0.002,0.1,100
1.03,0,2,80,85,90,0,0,0,0,0,0,0,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0,0,0
1,0
0 / END OF TRANSFORMER DATA, BEGIN AREA DATA
0
0
0
0
0
0
0
0
0
0 / END OF FACTS DEVICE DATA, BEGIN SWITCHED SHUNT DATA
3,1,0,1,1.05,0.95,0,100,'',12,2,6
0 / END OF SWITCHED SHUNT DATA, BEGIN GNE DATA
0 / END OF GNE DATA, BEGIN INDUCTION MACHINE DATA
0 / END OF INDUCTION MACHINE DATA, BEGIN SUBSTATION DATA
0 / END OF SUBSTATION DATA
Q
"""
EXPECTED = {
    "buses": {
        "name": ["North", "South", "Town"],
        "type": ["slack", "pq", "pv"],
        "base_kv": [230, 230, 115],
    },
    "loads": {"bus": [3], "p_mw": [20], "q_mvar": [10], "in_service": [True]},
    "shunts": {"bus": [2, 3], "g_mw": [0.5, 0], "b_mvar": [7, 12], "in_service": [True, True]},
    "generators": {
        "p_mw": [0, 10],
        "vm_pu": [1.02, 1.01],
        "q_min_mvar": [-98, -20],
        "q_max_mvar": [99, 30],
        "p_min_mw": [5, 2],
        "p_max_mw": [200, 40],
        "in_service": [True, False],
    },
    "branches": {
        "to_bus": [2, 2, 3],
        "r_pu": [0.01, 0.02, 0.002],
        "x_pu": [0.08, 0.09, 0.1],
        "b_pu": [0.04, 0.03, 0],
        "rating_mva": [120, 110, 80],
        "tap_ratio": [0, 0, 1.03],
        "shift_deg": [0, 0, 2],
        "in_service": [True, False, True],
    },
}


@pytest.mark.parametrize("text", [REVISION_32, REVISION_34], ids=["32", "34"])
def test_every_field_lands_in_its_column(text, tmp_path):
    (tmp_path / "three.raw").write_text(text)
    tables = load_case(tmp_path / "three.raw").tables
    read = {
        key: {name: tables[key][name].tolist() for name in names} for key, names in EXPECTED.items()
    }
    assert read == EXPECTED

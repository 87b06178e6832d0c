"""The OpenDSS reader. Expected figures are OpenDSSDirect.py 0.9.4's, or plain arithmetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import CaseError, load_case, solve
from engine.formats.opendss import files
from tests.engine.uploads import read_case, zipped

HEAD = """New Circuit.small basekv=12.47
New LineCode.c nphases=3 r1=.3 x1=.6 r0=.6 x0=1.8 units=mi
New Line.a bus1=SourceBus bus2=B linecode=c length=5280 units=ft ! one mile
"""
LOAD = "New Load.l bus1=b.1 phases=1 kv=7.2 "
STEP_DOWN = "New Transformer.t buses=[b e] kvs=[12.47 4.16] "


def read(text=""):
    return read_case((HEAD + text).encode(), "small.dss")


def ohms(feeder, row=-1):
    code = list(feeder.line_codes.code).index(feeder.branches.code[row])
    return feeder.line_codes.matrices(code)[0] * feeder.branches.length_km[row]


@pytest.mark.parametrize(
    ("text", "kva"),
    [
        ("kw=80 pf=-.8", 80 - 60j),
        ("kva=100 pf=.8", 80 + 60j),
        ("kw=80 kvar=10 pf=.8", 80 + 10j),
        ("kvar=10 kw=88", 88 + 47.49737j),
        ("kw=80 kvar=60\nLoad.l.kw=40", 40 + 30j),
        ("kw=(40 2 *) pf=1\nSet LoadMult=1.5", 120),
        ("kw=80 pf=1 status=fixed\nSet LoadMult=1.5", 80),
        ("kw=80 pf=1\n/* ~ kw=1\n~ kw=2 */\n// ~ kw=3", 80),
    ],
)
def test_a_load_follows_the_order_of_its_properties(text, kva):
    loads = read(LOAD + text).loads
    assert 1e3 * (loads.p_mw[0] + 1j * loads.q_mvar[0]) == pytest.approx(kva)


def test_load_model_4_is_exponential_with_the_default_limits():
    loads = read("New Load.l bus1=b conn=delta model=4 cvrwatts=.7").loads
    assert list(loads.phase) == ["ab", "bc", "ca"]
    assert (loads.model[0], loads.p_exponent[0], loads.q_exponent[0]) == ("exponential", 0.7, 2)
    assert (loads.vm_low_pu[0], loads.vm_min_pu[0], loads.vm_max_pu[0]) == (0.5, 0.95, 1.05)


@pytest.mark.parametrize(
    ("text", "first_ohms"),
    [
        ("bus1=b bus2=e units=kft length=10.56 linecode=c", 0.8 + 2j),
        ("b e c 2", 0.8 + 2j),
        ("like=a bus1=b bus2=e", 0.4 + 1j),
        ("bus1=b bus2=e r1=9 switch=y", 0.001 + 0.001j),
        ("bus1=b bus2=e switch=y r1=1e-4 r0=1e-4 x1=0 x0=0", 1e-7),
        ("bus1=b.1 bus2=e.1 phases=1 r1=1 x1=2 r0=3 x0=5", 1 + 2j),
        ("bus1=b.1 bus2=e.1\nNew LineCode.k 1 1 2 3 5\nLine.j.linecode=k", 1 + 2j),
    ],
)
def test_a_line_has_the_impedance_that_opendss_gives_it(text, first_ohms):
    assert ohms(read(f"New Line.j {text}"))[0, 0] == pytest.approx(first_ohms)


def test_a_geometry_gives_the_published_matrix_of_the_4_node_feeder():
    feeder = read("""
        New WireData.p runits=mi rac=.306 gmrunits=ft gmrac=.0244 radunits=in diam=.721
        New WireData.n runits=mi rac=.592 gmrunits=ft gmrac=.00814 radunits=in diam=.563
        New LineGeometry.g nconds=4 nphases=3 reduce=y cond=1 wire=p x=0 h=28
        ~ cond=2 wire=p x=2.5 h=28 cond=3 wire=p x=7 h=28 cond=4 wire=n x=4 h=24
        New Line.j bus1=b bus2=e geometry=g length=1 units=mi""")
    published = [0.4576 + 1.078j, 0.1559 + 0.5017j, 0.1535 + 0.3849j]
    assert ohms(feeder)[0] == pytest.approx(published, abs=2e-4)
    assert "Carson" in feeder.about.notes[1]


@pytest.mark.parametrize("text", ["mvasc3=80 60", "isc3=3703.93 isc1=2777.95"])
def test_the_source_impedance_gives_the_stated_fault_levels(text):
    source = read(f"Edit Vsource.source {text}").generators
    z1, z0 = source.r1_ohm[0] + 1j * source.x1_ohm[0], source.r0_ohm[0] + 1j * source.x0_ohm[0]
    assert 12.47**2 / np.abs([z1, (2 * z1 + z0) / 3]) == pytest.approx([80, 60], rel=1e-5)
    assert (z1.imag / z1.real, z0.imag / z0.real) == pytest.approx((4, 3))


@pytest.mark.parametrize(
    ("text", "in_service"),
    [
        ("Open Line.a 2", False),
        ("Open Line.a term=1\nClose Line.a 1", True),
        ("Open Line.a 1\nClose Line.a 2", False),
        ("Disable Line.a", False),
        ("~ enabled=no\nNew Line.j like=a bus1=b bus2=e", True),
    ],
)
def test_opened_and_disabled_elements_are_out_of_service(text, in_service):
    assert read(text).branches.in_service[-1] == in_service


def test_a_transformer_with_a_floating_neutral_and_an_edited_tap():
    feeder = read("""New Transformer.t buses=[b.1.2.3.4 e] conns=[wye delta] kvs=[12.47 4.1]
        Transformer.t.Taps=[1 1.05]
        New RegControl.r transformer=t winding=2 vreg=122
        Set VoltageBases="12.47, 4.16" ControlMode=off""")
    unit = feeder.transformers
    assert (unit.from_winding[0], unit.to_winding[0], unit.to_tap[0]) == ("wye", "delta", 1.05)
    assert list(feeder.buses.base_kv) == [12.47, 12.47, 4.16]
    assert (feeder.regulators.target_volts[0], feeder.regulators.controlled[0]) == (122, False)


def test_a_generator_and_a_stepped_capacitor():
    feeder = read("""New Generator.g bus1=b kw=800 pf=-.8
        New Capacitor.c bus1=b kvar=900 numsteps=3 states=[1 1 0]
        New Monitor.m element=Line.a
        Plot Profile""")
    made = solve(feeder).generators.iloc[1]
    assert (made.p_mw, made.q_mvar) == pytest.approx((0.8, -0.6))
    assert list(feeder.shunts.b_mvar) == pytest.approx([0.2] * 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("New Reactor.r bus1=b", "small.dss line 4, reactor.r"),
        ("New Storage.s bus1=b", "storage.s"),
        ("New PVSystem.p bus1=b", "pvsystem.p"),
        ("New CapControl.k capacitor=c", "capcontrol.k"),
        ("New Fuse.f monitoredobj=line.a action=open", "fuse.f"),
        ("New Vsource.two bus1=b", "second source"),
        ("New Generator.g bus1=b model=3", "generator model 3"),
        ("New Capacitor.c bus1=b bus2=e", "series"),
        ("New Load.l bus1=b.1.2.3.4", "nodes 1.4"),
        ("New Line.j bus1=b.1 bus2=e.2 phases=1", "different phases"),
        ("New Line.j bus1=b bus2=e linecode=z", "no linecode"),
        ("New Line.j bus1=b bus2=e spacing=s", "spacing"),
        ("New Line.j bus1=b bus2=b", "line.j: to_bus"),
        ("New Line.a bus1=b bus2=e", "already defined"),
        (STEP_DOWN + "windings=3", "3 windings"),
        (STEP_DOWN + "bus=e.1.2.3.4 rneut=5", "rneut"),
        (STEP_DOWN + "\nNew RegControl.r transformer=t winding=2 reversible=y", "reversible"),
        (LOAD + "model=8", "load model 8"),
        (LOAD + "kw=abc", "not a number"),
        (LOAD + "colour=red", "colour"),
        (LOAD + "like=other", "no load.other"),
        ("LineCode.c.basefreq=50", "basefreq=50"),
        ("Solve mode=daily", "mode=daily"),
        ("Open Line.a 1 2", "one conductor"),
        ("BatchEdit Load..* kw=1", "batchedit"),
        ("Redirect loads.dss", "loads.dss is missing"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(text, words):
    with pytest.raises(CaseError, match=words):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_endings(encoding, ending):
    content = HEAD.replace("bus2=B", "bus2=Café").replace("\n", ending).encode(encoding)
    assert list(read_case(content, "small.dss").buses.bus) == ["sourcebus", "café"]


def test_a_folder_and_its_zip_follow_windows_includes(tmp_path):
    members = {
        "f/Master.dss": HEAD + 'Redirect "SUB DIR\\Loads.DSS"',
        "f/sub dir/loads.dss": "Redirect ..\\one.txt",
        "f/One.txt": LOAD + "kw=80",
        "f/run.dss": "Compile Master.dss\nSolve mode=daily",
    }
    for name, text in members.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(load_case(tmp_path / "f/Master.dss").loads.p_mw) == [0.08]
    assert list(read_case(zipped(members), "f.zip").loads.p_mw) == [0.08]


@pytest.mark.parametrize("target", ["../loads.dss", "..\\loads.dss", "link.dss", "{}/loads.dss"])
def test_an_include_stays_inside_the_folder(tmp_path, target):
    (tmp_path / "loads.dss").write_text(LOAD)
    (tmp_path / "f").mkdir()
    (tmp_path / "f/link.dss").symlink_to(tmp_path / "loads.dss")
    (tmp_path / "f/m.dss").write_text(f"{HEAD}Redirect {target.format(tmp_path)}")
    with pytest.raises(CaseError, match="outside"):
        load_case(tmp_path / "f/m.dss")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped({"a.dss": HEAD, "b.dss": HEAD}), "several feeders"),
        (zipped({"a.dss": "Clear", "b.txt": HEAD}), "no .dss file"),
        (zipped({"a.dss": HEAD + "Redirect a.dss"}), "includes itself"),
        (zipped({"a.dss": HEAD + " " * 2000}), "too large"),
        (zipped({"a.dss": HEAD + "Redirect b\n" * 3, "b": " " * 500}), "too large"),
        (zipped({"a.dss": HEAD})[:50], "damaged"),
    ],
    ids=range(6),
)
def test_a_bad_zip_is_explained(monkeypatch, content, words):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1000)
    with pytest.raises(CaseError, match=words):
        read_case(content, "f.zip")


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 400), st.integers(0, 6), st.text("0-.=([\"'~ \n", max_size=3))
def test_a_damaged_script_is_read_or_explained(start, length, insert):
    text = f"{HEAD}{LOAD}kw=9 pf=.9\n{STEP_DOWN}\nNew RegControl.r t 2\nSet voltagebases=[12.47]"
    try:
        feeder = read_case((text[:start] + insert + text[start + length :]).encode(), "x.dss")
    except CaseError as error:
        outcome = str(error)
    else:
        outcome = feeder.name
    assert outcome == "x" or any(word in outcome for word in ("x.dss line", "Set ", "New Circuit"))

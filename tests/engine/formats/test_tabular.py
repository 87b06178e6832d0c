import io
import random
from contextlib import suppress

import pytest
from openpyxl import Workbook

from engine.formats.tabular.load_table import LoadTable
from engine.formats.tabular.reader import read_csv_tables, read_workbook
from engine.model.edits import apply_edits
from engine.model.errors import CaseError

BUSES = """Réseau on a 50 MVA base

Bus No.,Type,V (p.u.),Pd (kW),Qd (pu),Pg (MW),Base kV
North,Swing,1.05,-,-,-,10
South,P-V,1.02,0,0,40.5,10

East,Load bus,1,2500,0.1,0,10
"""
LINES = "X (ohms),To,From,R (%),B/2 (pu)\n0.5,South,North,2,0.01\n1,east,South,3,0\n"


def read(encoding="utf-8", **files):
    return read_csv_tables({name: text.encode(encoding) for name, text in files.items()}, "mine")


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(content)
    return content.getvalue()


def check(case):
    assert case.base_mva == 50
    assert list(case.buses.type) == ["slack", "pv", "pq"]
    assert (list(case.loads.p_mw), list(case.loads.q_mvar)) == ([2.5], [5])
    assert (list(case.generators.p_mw), list(case.generators.vm_pu)) == ([0, 40.5], [1.05, 1.02])
    assert list(case.branches.x_pu) == [0.25, 0.5]
    assert (list(case.branches.r_pu), list(case.branches.b_pu)) == ([0.02, 0.03], [0.02, 0])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("marks", [",.", ";,", "\t."])
def test_textbook_tables(encoding, marks):
    spelling = str.maketrans(",.", marks)
    buses = BUSES.replace("p.u.", "pu").translate(spelling)
    check(read(encoding, a=buses, b=LINES.translate(spelling)))


def test_two_tables_on_one_sheet():
    check(read_workbook(workbook(Data=f"{BUSES}\nLine data\n{LINES}"), "mine"))


def test_three_mistakes_are_all_named():
    buses = BUSES.replace("2500", "=A1").replace("P-V", "PX")
    with pytest.raises(CaseError) as caught:
        read_workbook(workbook(B=buses, L=LINES.replace("east", "West")), "mine")
    places = [(each.table, each.row, each.column) for each in caught.value.problems]
    assert places == [("B", 5, "Type"), ("B", 7, "Pd (kW)"), ("L", 3, "To")]


def test_each_column_pair_is_a_scenario():
    case = read(a=BUSES, b=LINES)
    table = read(a="Bus,Peak P (kW),Peak Q (kvar),Night MW,Night MVAr\nEast,3000,500,1,0.25")
    loads = {name: apply_edits(case, edits).loads for name, edits in table.scenarios(case)}
    found = {name: (each.p_mw[0], each.q_mvar[0]) for name, each in loads.items()}
    assert found == {"Peak": (3, 0.5), "Night": (1, 0.25)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Bus;P (kW)\nEast;1,234", "could be a decimal"),
        ("Bus,P,Q\nEast,2500,100", "unit is not stated"),
        ("Bus,P (MW)\n\nWest,1", "row 3, column Bus: mine has no bus West"),
        ("Bus,P (MW),Q (MVAr)\nEast,1,5,2,5", "more cells"),
    ],
)
def test_doubtful_loads_are_refused(text, words):
    with pytest.raises(CaseError, match=words):
        read(a=text).scenarios(read(a=BUSES, b=LINES))


def test_damaged_tables_give_a_result_or_a_case_error():
    rng, case, results = random.Random(1), read(a=BUSES, b=LINES), 0
    junk = ["", ",", ";", "\n", '"', "\0", "1e999", "-", "%", "0", "kV", "bus", "²", "(pu)"]
    for _ in range(500):
        files = dict(rng.choice([{"a": BUSES, "b": LINES}, {"a": "Bus,P,Q (pu)\nEast,1,2\n"}]))
        for name in rng.choices(list(files), k=2):
            text, at = files[name], rng.randrange(len(files[name]))
            files[name] = text[:at] + rng.choice(junk) + text[at + rng.randrange(5) :]
        with suppress(CaseError):
            found = read(**files)
            assert found.scenarios(case) if isinstance(found, LoadTable) else len(found.buses)
            results += 1
    assert results > 20

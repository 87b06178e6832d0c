"""From a case to a file."""

from collections import defaultdict

from engine.formats.case_json import FORMAT, VERSION, write_json
from engine.formats.matpower.writer import write_matpower
from engine.formats.table_writer import Sheets, sheets_of, write_csv_zip, write_workbook
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase, Feeder

SUFFIXES = (".m", ".xlsx", ".json", ".zip")

_TEMPLATE: Sheets = {
    "buses": [
        ["Bus", "Name", "Type", "Base (kV)", "V min (pu)", "V max (pu)"],
        [1, "Power station", "slack", 132, 0.95, 1.05],
        [2, "Hydro plant", "pv", 132, 0.95, 1.05],
        [3, "Town", "pq", 132, 0.95, 1.05],
    ],
    "loads": [["Bus", "P (MW)", "Q (MVAr)"], [2, 20, 8], [3, 90, 30]],
    "generators": [
        ["Bus", "P (MW)", "V set (pu)", "Q min (MVAr)", "Q max (MVAr)"],
        [1, 0, 1.03, None, None],
        [2, 40, 1.02, -30, 50],
    ],
    "branches": [
        ["From bus", "To bus", "R (pu)", "X (pu)", "B total (pu)", "Rating (MVA)", "Tap ratio"],
        [1, 2, 0.02, 0.06, 0.03, 100, None],
        [1, 3, 0.03, 0.09, 0.04, 100, None],
        [2, 3, 0.02, 0.08, 0.02, 100, None],
    ],
    "about": [["format", FORMAT], ["version", VERSION], ["base_mva", 100], ["title", "My network"]],
}


def export_case(case: AnyCase, suffix: str) -> tuple[bytes, list[str]]:
    """The file's content, and sentences on what that format could not hold."""
    match suffix.lower():
        case ".m":
            text, losses = write_matpower(case)
            return text.encode(), losses
        case ".xlsx":
            return write_workbook(sheets_of(case)), []
        case ".zip":
            return write_csv_zip(sheets_of(case)), []
        case ".json":
            return write_json(case).encode(), []
    raise CaseError(f"the file to write must end in one of {', '.join(SUFFIXES)}")


def template() -> bytes:
    """A workbook with a small network to type over."""
    return write_workbook(_TEMPLATE)


def load_template(case: AnyCase, *, in_kw: bool = False) -> bytes:
    """A workbook of each bus's whole load, to type a forecast over."""
    loads, prefix, scale = case.loads, *(("k", 1e3) if in_kw else ("M", 1.0))
    keys = ("bus", "phase") if isinstance(case, Feeder) else ("bus",)
    places = zip(*(loads[key].tolist() for key in keys), strict=True)
    totals: dict[tuple[int | str, ...], complex] = defaultdict(complex)
    for at, place in enumerate(places):
        if loads.in_service[at]:
            totals[place] += scale * complex(loads.p_mw[at], loads.q_mvar[at])
    powers = f"Forecast P ({prefix}W)", f"Forecast Q ({prefix}VAr)"
    rows = [[*place, total.real, total.imag] for place, total in totals.items()]
    return write_workbook({"loads": [[*map(str.capitalize, keys), *powers], *rows]})

"""What powerio leaves out of a pandapower network: its switches, above all."""

import json
from typing import Any

from engine.formats.exchange.draft import Network, Record
from engine.model.errors import CaseError, Problem

_SWITCHED_TABLES = {"l": "line", "t": "trafo"}
# Without these, the network would be a different one.
_UNREADABLE = {
    "trafo3w": "three-winding transformers",
    "impedance": "impedance elements",
    "tcsc": "series compensators",
}


class Source:
    """A pandapower file. powerio numbers its buses as the index plus one."""

    def __init__(self, text: str) -> None:
        try:
            self._document = json.loads(text)
        except json.JSONDecodeError as error:
            raise CaseError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
        self._tables: dict[str, Any] = self._document["_object"]
        self._switches = list(self._rows("switch").values())
        self.notes = ["Assumed: each bus number is pandapower's index plus one."]

    def prepared_text(self) -> str:
        """The file with its switches taken out, and the branches that they open turned off."""
        problems = [
            Problem(f"table {key}: GridLens does not read pandapower's {words} ({count} here)")
            for key, words in _UNREADABLE.items()
            if (count := sum(row.get("in_service", True) for row in self._rows(key).values()))
        ]
        if problems:
            raise CaseError(problems)
        for letter, key in _SWITCHED_TABLES.items():
            opened = {s["element"] for s in self._switches if s["et"] == letter and not s["closed"]}
            if opened:
                self._turn_off(key, opened)
                self.notes.append(
                    f"Approximated: branches of table {key} with an open switch ({len(opened)}) "
                    "are off at both ends, and so draw no charging or magnetising current."
                )
        self._tables.pop("switch", None)
        return json.dumps(self._document)

    def complete(self, network: Network) -> None:
        """Add the slack angles, the storage and the switches between buses."""
        grids = [grid for grid in self._rows("ext_grid").values() if grid["in_service"]]
        angles_deg = {int(grid["bus"]) + 1: grid["va_degree"] for grid in grids}
        for bus in network["buses"]:
            bus["va"] = angles_deg.get(bus["id"], bus["va"])
        if units := network["storage"]:
            network["loads"] += [{**unit, "p": unit["ps"], "q": unit["qs"]} for unit in units]
            network["storage"] = []
            self.notes.append(f"Assumed: storage units ({len(units)}) are loads of their power.")
        network["switches"] += [
            {"from": int(s["bus"]) + 1, "to": int(s["element"]) + 1, "closed": bool(s["closed"])}
            for s in self._switches
            if s["et"] == "b"
        ]
        if len(angles_deg) == 1 and (count := _remove_vector_groups(network, *angles_deg)):
            self.notes.append(
                f"Left out: the phase shift of transformers' vector groups ({count}). It turns "
                "the angles behind them, and changes no voltage magnitude or flow."
            )

    def _rows(self, key: str) -> dict[int, Record]:
        if key not in self._tables:
            return {}
        frame = json.loads(self._tables[key]["_object"])
        rows = (dict(zip(frame["columns"], row, strict=True)) for row in frame["data"])
        return dict(zip(frame["index"], rows, strict=True))

    def _turn_off(self, key: str, indices: set[int]) -> None:
        frame = json.loads(self._tables[key]["_object"])
        for index, row in zip(frame["index"], frame["data"], strict=True):
            if index in indices:
                row[frame["columns"].index("in_service")] = False
        self._tables[key]["_object"] = json.dumps(frame)


def _remove_vector_groups(network: Network, slack: int) -> int:
    """Remove shifts by multiples of 30°, which defeat a flat start, if they cancel in all loops."""
    links = [branch for branch in network["branches"] if branch["in_service"]]
    links += [switch for switch in network["switches"] if switch["closed"]]
    groups = [link for link in links if link.get("shift") and link["shift"] % 30 == 0]
    neighbours: dict[int, list[tuple[int, float]]] = {}
    for link in links:
        shift_deg = link["shift"] if link.get("shift", 1) % 30 == 0 else 0
        neighbours.setdefault(link["from"], []).append((link["to"], shift_deg))
        neighbours.setdefault(link["to"], []).append((link["from"], -shift_deg))
    turn_deg, reached = {slack: 0.0}, [slack]
    for bus in reached:
        for other, shift_deg in neighbours.get(bus, ()):
            if other not in turn_deg:
                reached.append(other)
            turned_deg = (turn_deg[bus] + shift_deg) % 360
            if turn_deg.setdefault(other, turned_deg) != turned_deg:
                return 0
    for link in groups:
        link["shift"] = 0.0
    for record in network["buses"]:
        record["va"] = record["va"] and float(record["va"]) + turn_deg.get(record["id"], 0)
    return len(groups)

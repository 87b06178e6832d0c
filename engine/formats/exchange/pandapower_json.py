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
        """Add the switches between buses to what powerio read."""
        network["switches"] += [
            {"from": int(s["bus"]) + 1, "to": int(s["element"]) + 1, "closed": bool(s["closed"])}
            for s in self._switches
            if s["et"] == "b"
        ]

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

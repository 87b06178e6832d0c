"""Recognise another program's file, and read it through powerio."""

import io
import json
import re
from typing import Any

import powerio

from engine.formats.exchange import pandapower_json, powerworld, raw
from engine.formats.exchange.draft import Network
from engine.formats.exchange.network import to_case
from engine.formats.powerio_adapter import refusing_unreadable
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.grid import About

RAW, CDF, AUX, PANDAPOWER = "PSS/E RAW", "IEEE CDF", "PowerWorld aux", "pandapower JSON"
_POWERIO_NAMES = {RAW: "psse", CDF: "ieee-cdf", AUX: "powerworld", PANDAPOWER: "pandapower-json"}
_HEAD_CHARACTERS = 20_000
_AUX_BUSES = re.compile(r"^[ \t]*(DATA\s{0,9}\w{0,99}\s{0,9}\(\s*Bus\s*,|Bus[ \t]*\()", re.I | re.M)
# What powerio remarks on that has no bearing on a power flow.
_NOT_ELECTRICAL = re.compile(
    r"DG/flag fields are retained|"
    r"PSS/E (OWNER|ZONE|INTER-AREA TRANSFER) section|`res_\w+` table|IEEE_CDF.RETAINED_SOURCE_ONLY"
)


def recognise(text: str) -> str | None:
    """The name of the format that this text is in, if it is one of these."""
    head = text[:_HEAD_CHARACTERS].lstrip()
    if head.startswith("{"):
        return PANDAPOWER if re.search(r'"_class"\s*:\s*"pandapowerNet"', text) else None
    if re.search(r"^[ \t]*BUS DATA FOLLOWS", head, re.I | re.M):
        return CDF
    if raw.is_raw(text[:_HEAD_CHARACTERS]):
        return RAW
    return AUX if _AUX_BUSES.search(text) else None


def read_exchange(text: str, name: str) -> Case:
    """The case in a RAW, CDF, aux or pandapower file. Its notes say what was not kept exactly."""
    kind = recognise(text)
    if kind is None:
        raise CaseError(f"this file is none of {', '.join(_POWERIO_NAMES)}")
    try:
        network, notes = _read_network(text, kind)
        return to_case(network, About(name, notes=tuple(notes)))
    except CaseError:
        raise
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise CaseError(f"this {kind} file is damaged: a value is missing or unusable") from None


def _read_network(text: str, kind: str) -> tuple[Network, list[str]]:
    if kind == PANDAPOWER:
        source = pandapower_json.Source(text)
        network, notes = _parse(source.prepared_text(), kind)
        source.complete(network)
        return network, source.notes + notes
    if kind == AUX:
        text, unread = powerworld.prepare(text)
        network, notes = _parse(text, kind)
        powerworld.complete(network)
        return network, unread + notes
    return _parse(raw.prepare(text) if kind == RAW else text, kind)


def _parse(text: str, kind: str) -> tuple[Network, list[str]]:
    """powerio's serialised form holds fields that its typed tables leave out."""
    with refusing_unreadable(kind):
        module = powerio.parse(io.StringIO(text), format=_POWERIO_NAMES[kind], name="case")
        serialised = powerio.serialize(module).text or ""
    return json.loads(serialised)["value"]["data"], _notes_from(module.diagnostics)


def _notes_from(diagnostics: list[Any]) -> list[str]:
    remarks: dict[str, list[str]] = {}
    for diagnostic in diagnostics:
        if not _NOT_ELECTRICAL.search(f"{diagnostic.code} {diagnostic.message}"):
            heading = "Assumed" if "DEFAULTED" in diagnostic.code else "Left out"
            words = diagnostic.message.split(": preserved only")[0].replace("`", "")
            # Remarks that differ only in their numbers are told once.
            alike = remarks.setdefault(re.sub(r"\d+", "", words), [])
            alike.append(f"{heading}: {words[:300].rstrip('.')}")
    return [
        f"{first} (and {len(more)} more like it)." if more else f"{first}."
        for first, *more in remarks.values()
    ]

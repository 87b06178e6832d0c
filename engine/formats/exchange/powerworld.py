"""What powerio misses in a PowerWorld aux file."""

import re

from engine.formats.exchange.draft import Network

_LOAD_SHARES = {"S": "power", "I": "current", "Z": "impedance"}
_UNREAD_FIELDS = {
    "GenAVRAble|AVR": "whether a generator's AVR is on (every generator holds its voltage)",
    "GenRegNum|RegBusNum": "remote regulation (every generator holds its own bus)",
    "BusB:1|BusG:1|NomB|NomG": "shunts stated in the bus records",
    "LineG|XfrmerMagnetizing[BG]": "branch conductance and magnetising admittance",
    "XFAuto|AutoControl|SSCMode|ShuntMode": "tap and shunt control (the stored settings hold)",
}


def prepare(text: str) -> tuple[str, list[str]]:
    """The text as powerio needs it, and notes on the fields that it passes over."""
    notes = [
        f"Left out: {words}."
        for fields, words in _UNREAD_FIELDS.items()
        if re.search(rf"\b({fields})(:1)?\s{{0,99}}[,\])]", text, re.I)
    ]
    # PowerWorld ignores the case of a field's name, and powerio does not.
    text = re.sub(r"\b((?:Load|Gen|SSN|Shunt)[SIZ]?)Mvr", r"\1MVR", text)
    if base := re.search(r'\bMVABase"?[ \t]+"?[ \t]*(\d[\d.]*)', text):
        text = f"// baseMVA {base[1]}\n{text}"
    elif "// baseMVA" not in text:
        notes.append("Assumed: a base of 100 MVA, since the file states none.")
    return text, notes


def complete(network: Network) -> None:
    """Give loads their voltage dependence, which powerio keeps only as text."""
    for load in network["loads"]:
        stated = load.get("extras") or {}
        parts = {
            f"{power}_constant_{share}": float(stated.get(f"Load{letter}{unit}", 0))
            for letter, share in _LOAD_SHARES.items()
            for power, unit in (("p", "MW"), ("q", "MVR"))
        }
        if any(parts.values()):
            for power in "pq":
                varying = parts[f"{power}_constant_current"] + parts[f"{power}_constant_impedance"]
                parts[f"{power}_constant_power"] = float(load[power]) - varying
            load["voltage_model"] = {"kind": "zip", **parts}

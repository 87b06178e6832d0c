"""What a column's heading means: a quantity, and the unit that it is in."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_UNITS = {
    **{unit: unit for unit in ("mw", "kw", "w", "mvar", "kvar", "var", "mva", "kva", "kv", "pu")},
    **{unit: unit for unit in ("ohm", "percent", "deg", "rad", "siemens", "us", "ms", "km", "gw")},
    "ohms": "ohm",
    "degree": "deg",
    "degrees": "deg",
    "radians": "rad",
    "pct": "percent",
    "mho": "siemens",
    "mvars": "mvar",
    "amps": "a",
    "ka": "ka",
}
_SPELLINGS = (
    (r"\bp\. ?u\b\.?|per[ _-]?unit", " pu "),
    (r"%|per cent", " percent "),
    ("ω", " ohm "),
    ("°", " deg "),
    ("μs", " us "),
    (r"[(\[]s[)\]]", " siemens "),
    (r"[(\[]a[)\]]", " amps "),
    (r"1[/⁄]2|[/⁄] ?2", " half "),
    ("[δθ]", " angle "),
    (r"\b([pq][dlg]?)(mw|kw|mvar|kvar)\b", r"\1 \2"),
    (r"\b([rxbv]|vm)(pu|ohm)\b", r"\1 \2"),
)
_FILLERS = {"in", "no", "nr", "number", "num", "of", "the", "per"}
_BUS = "bus busi busid node nodeid busbar buses atbus"
_ON = "status service on online"
_P = "p activepower realpower active real power"
_Q = "q reactivepower reactive"
_PD = "pd pl pload pdemand load demand ploads"
_QD = "qd ql qload qdemand qloads"
_PG = "pg pgen pgeneration pgenerator generation pgenerated pset"
_QG = "qg qgen qgeneration qgenerator qgenerated"
_V = "v vm vmag voltage voltagemagnitude voltagemag magnitude vset vsp vg vspec setpoint vsetpoint"
_LIMITS = {
    "q_min_mvar": "qmin qgmin",
    "q_max_mvar": "qmax qgmax",
    "p_min_mw": "pmin pgmin",
    "p_max_mw": "pmax pgmax",
}
_SHUNT = {"b_mvar": "bs bsh bshunt qsh qshunt qc qcapacitor qinjected", "g_mw": "gs gsh gshunt"}
_WORDS = {
    "buses": {
        "bus": f"{_BUS} id",
        "name": "name busname",
        "type": "type bustype code buscode kind typecode",
        "base_kv": "vbase base vnom vn vnominal nominalvoltage basevoltage vrated",
        "vm_pu": f"{_V} busvoltage",
        "va_deg": "va angle ang delta theta voltageangle phaseangle vangle",
        "vm_min_pu": "vmin vmmin minvoltage",
        "vm_max_pu": "vmax vmmax maxvoltage",
        "load_p_mw": _PD,
        "load_q_mvar": _QD,
        "p_mw": _PG,
        "q_mvar": _QG,
        **_LIMITS,
        **_SHUNT,
    },
    "loads": {
        "bus": f"{_BUS} loadbus busname",
        "p_mw": f"{_P} {_PD}",
        "q_mvar": f"{_Q} {_QD}",
        "phase": "phase phases ph",
        "in_service": _ON,
    },
    "generators": {
        "bus": f"{_BUS} genbus generatorbus busname",
        "p_mw": f"{_P} {_PG}",
        "q_mvar": f"{_Q} {_QG}",
        "vm_pu": f"{_V} voltagesetpoint",
        "in_service": _ON,
        **_LIMITS,
    },
    "shunts": {
        "bus": _BUS,
        "b_mvar": f"b q qmade {_SHUNT['b_mvar']}",
        "g_mw": f"g p pused {_SHUNT['g_mw']}",
        "in_service": _ON,
    },
    "branches": {
        "from_bus": "from frombus fbus fromnode sending sendingbus sendingend busnl nl busi bus1",
        "to_bus": "to tobus tbus tonode receiving receivingbus receivingend busj bus2",
        "ends": "fromto line branch buscode linebustobus bustobus",
        "r_pu": "r resistance seriesr brr seriesresistance",
        "x_pu": "x reactance seriesx brx seriesreactance",
        "b_pu": "b btotal brb bc charging linecharging totalcharging totallinecharging "
        "susceptance shuntsusceptance qcharging qtotalcharging",
        "half_b_pu": "bhalf yhalf bchalf halfcharging halflinecharging linecharginghalf "
        "halflinechargingadmittance halfsusceptance",
        "rating_mva": "rating ratea rate limit smax capacity",
        "tap_ratio": "tap ratio tapratio turnsratio tapsetting trtap",
        "shift_deg": "shift angle phaseshift",
        "angle_min_deg": "angmin anglemin",
        "angle_max_deg": "angmax anglemax",
        "length_km": "length len",
        "in_service": f"{_ON} brstatus",
    },
}
_FIELDS = {
    table: {word: field for field, words in fields.items() for word in words.split()}
    for table, fields in _WORDS.items()
}
_TABLE_NAMES = {
    "branches": "branch|line|transformer",
    "generators": "gen",
    "shunts": "shunt|capacitor",
    "loads": "load(?! ?flow)|demand",
    "buses": "bus|node",
}
_LETTERS = {"mw": "p", "kw": "p", "w": "p", "gw": "p", "mvar": "q", "kvar": "q", "var": "q"}


@dataclass(frozen=True)
class Heading:
    words: tuple[str, ...]
    unit: str

    def field(self, table: str) -> str | None:
        """The column of this table that the heading names. "Load (MW)" is read as "P load"."""
        letter = "v" if self.unit == "kv" else _LETTERS.get(self.unit, "")
        forward, backward = "".join(self.words), "".join(reversed(self.words))
        fields = _FIELDS.get(table, {})
        if self.unit == "kv" and not forward:
            return fields.get("base")
        keys = (letter + forward, forward, backward)
        return next((fields[key] for key in keys if key in fields), None)


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    text = unicodedata.normalize("NFKC", text[:200]).lower()
    text = re.sub(r"\b([km]) (w|v|va|v ?a ?r)\b", lambda unit: unit[0].replace(" ", ""), text)
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    tokens = re.findall(r"[^\W_]+", text)
    units = dict.fromkeys(_UNITS[token] for token in tokens if token in _UNITS)
    words = (token for token in tokens if token not in _UNITS and token not in _FILLERS)
    return Heading(tuple(words), "/".join(units))


def table_named(text: str) -> str | None:
    """The table that a sheet's name or a title speaks of."""
    found = (
        key for key, word in _TABLE_NAMES.items() if re.search(f"(?<![a-z])({word})", text.lower())
    )
    return next(found, None)


def load_series(text: str) -> tuple[str, str] | None:
    """The field and the scenario's name in a heading such as "Winter peak P (MW)"."""
    heading = parse_heading(text)
    if field := heading.field("loads"):
        return (field, "") if field in ("p_mw", "q_mvar") else None
    if any(heading.field(table) for table in _FIELDS):
        return None
    letter, name = _LETTERS.get(heading.unit), []
    for word in re.findall(r"[^\s_()\[\],]+", text):
        if marked := re.fullmatch(r"([pq])[dl]?(\d*)", word.lower()):
            letter = marked[1]
            name += [marked[2]] if marked[2] else []
        elif parse_heading(word).words:
            name.append(word)
    return ({"p": "p_mw", "q": "q_mvar"}[letter], " ".join(name)) if letter else None

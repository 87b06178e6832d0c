"""From commands to elements, each with its properties in the order written.

Order matters in OpenDSS (`switch=yes` resets the impedance, and `kw` after `kvar` discards it),
and powerio's typed tables lose it. So each class is passed to powerio under a name that it does
not know, for which it keeps every assignment, through `like=` and later edits.
"""

import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import powerio

from engine.formats.opendss import values
from engine.formats.opendss.vocabulary import IDLE_COMMANDS, PROPERTIES, UNMODELLED, completed
from engine.model.columns import quoted
from engine.model.errors import CaseError, Problem

# Marks among the properties: the end of a command, a `like=`, and `Open` or `Close`.
END, _COPIED, _OPENED = "@end", "@copied", "@opened"
_UNTYPED = "untyped_"
_OPTIONS = "options.all"
_VERB = re.compile(r"(~|[^\s,]*)[\s,]*(.*)")
_OBJECT = re.compile(
    r"(?:(?:object|element)\s*=\s*)?[\"']?(\w+\.[^\s,\"'=]+)[\"']?(?:[\s,]+|$)(.*)"
)
_ASSIGNMENT = re.compile(r"(\w+\.[^\s=]+)\.([^\s.=]+\s*=.*)")
_LIKE = re.compile(r"\blike\s*=\s*[\"']?([^\s,\"']+)[\"']?")


@dataclass
class Element:
    kind: str
    name: str
    place: str
    written: list[tuple[str | None, str]]

    def __str__(self) -> str:
        return f"{self.kind}.{self.name}"

    @cached_property
    def properties(self) -> list[tuple[str, str]]:
        """Every assignment under its full name. Raises ValueError for one that is not modelled."""
        known, position, named = PROPERTIES[self.kind], -1, []
        for word, text in self.written:
            if word in (END, _COPIED, _OPENED):
                named.append((word, text))
                position = -1
                continue
            name = completed(word, known) if word else next(iter(known[position + 1 :]), None)
            if name is None:
                raise ValueError(f"{quoted(word or text)} is not a property that GridLens knows")
            if name in UNMODELLED[self.kind]:
                raise ValueError(f"{name} is not modelled")
            position = known.index(name)
            named.append((name, text))
        return named

    @cached_property
    def latest(self) -> dict[str, str]:
        return dict(self.properties)

    def number(self, name: str, default: float) -> float:
        return values.number(self.latest[name]) if name in self.latest else default

    @property
    def in_service(self) -> bool:
        enabled, open_ends = True, set[str]()
        for word, text in self.written:
            if word == _COPIED:
                enabled, open_ends = True, set()
            elif word == _OPENED:
                verb, end = text.split()
                open_ends = open_ends | {end} if verb == "open" else open_ends - {end}
            elif word and len(word) > 1 and "enabled".startswith(word):
                enabled = values.is_yes(text)
        return enabled and not open_ends


@dataclass
class Script:
    elements: dict[str, Element]
    options: list[tuple[str | None, str]]

    def find(self, kind: str, name: str) -> Element:
        if f"{kind}.{name}" not in self.elements:
            raise ValueError(f"there is no {kind} {quoted(name)}")
        return self.elements[f"{kind}.{name}"]


def parse_script(commands: Iterable[tuple[str, str]]) -> Script:
    edits, problems = _Edits(), []
    for place, command in commands:
        try:
            edits.add(place, command.lower())
        except ValueError as error:
            problems.append(Problem(f"{place}: {error}"))
    if "vsource.source" not in edits.places:
        raise CaseError('this is not an OpenDSS master file: it has no "New Circuit" command')
    if problems:
        raise CaseError(problems)
    text = "\n".join([f"new {_UNTYPED}{_OPTIONS}", *edits.lines])
    try:
        module = powerio.parse(io.StringIO(text), format="dss", name="script.dss")
    except powerio.PowerIOError as error:
        raise CaseError(f"this is not an OpenDSS script that GridLens can read: {error}") from None
    if faults := [note.message for note in module.diagnostics if note.code.startswith("PARSE")]:
        raise CaseError(Problem(fault.replace(_UNTYPED, "")) for fault in faults)
    written = {
        f"{found['class'].removeprefix(_UNTYPED)}.{found['name']}": list(map(tuple, found["props"]))
        for found in module.value.untyped_objects
    }
    elements = {}
    for key, place in edits.places.items():
        if key not in written:
            raise CaseError(f"{place}: {quoted(key)} cannot be the name of an element")
        kind, name = key.split(".", 1)
        elements[key] = Element(kind, name, place, written[key])
    return Script(elements, [option for option in written[_OPTIONS] if option[0] != END])


@dataclass
class _Edits:
    """Restates every command as a `New` or an `Edit` of one element."""

    lines: list[str] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)
    active: str = ""

    def add(self, place: str, command: str) -> None:
        verb, rest = _VERB.findall(command)[0]
        if assignment := _ASSIGNMENT.match(command):
            self._edit(assignment[1], assignment[2])
        elif verb in ("~", "more", "m"):
            self._edit(self.active, rest)
        elif verb == "new":
            self._new(place, *_object_of(rest))
        elif verb in ("edit", "select"):
            key, rest = _object_of(rest)
            self._edit(key, rest if verb == "edit" else "")
        elif verb in ("set", "solve"):
            self.lines.append(f"edit {_UNTYPED}{_OPTIONS} {rest}")
        elif verb in ("enable", "disable"):
            self._edit(_object_of(rest)[0], f"enabled={verb == 'enable'}".lower())
        elif verb in ("open", "close"):
            key, rest = _object_of(rest)
            end, *conductor = re.findall(r"\d+", rest) or ["1"]
            if conductor not in ([], ["0"]):
                raise ValueError(f"switching one conductor of {key} is not modelled")
            self._edit(key, f"{_OPENED}=({verb} {end})")
        elif verb in ("clear", "clearall"):
            # The base frequency is the one setting that outlives a Clear.
            self.lines = [line for line in self.lines if f"{_OPTIONS} defaultb" in line]
            self.places = {}
        elif (len(verb) < 4 and verb not in IDLE_COMMANDS) or not completed(verb, IDLE_COMMANDS):
            raise ValueError(f"the command {quoted(verb)} is not supported")

    def _new(self, place: str, key: str, rest: str) -> None:
        key = "vsource.source" if key.startswith("circuit.") else key
        if key in self.places:
            raise ValueError(f"{key} is already defined, at {self.places[key]}")
        self.places[key] = place
        self.lines.append(f"new {_UNTYPED}{key}")
        self._edit(key, rest)

    def _edit(self, key: str, rest: str) -> None:
        for needed in [key, *(f"{key.split('.')[0]}.{name}" for name in _LIKE.findall(rest))]:
            if needed not in self.places:
                raise ValueError(f"there is no {needed or 'element to continue'}")
        if any(rest.count(opening) != rest.count(closing) for opening, closing in ("()", "[]")):
            raise ValueError("a bracket is not closed")
        self.active = key
        rest = _LIKE.sub(rf"\g<0> {_COPIED}=1", rest)
        self.lines += [f"edit {_UNTYPED}{key} {rest}", f"edit {_UNTYPED}{key} {END}=1"]


def _object_of(text: str) -> tuple[str, str]:
    if not (found := _OBJECT.match(text)):
        raise ValueError(f"{quoted(text)} does not name an element as class.name")
    return found[1], found[2]

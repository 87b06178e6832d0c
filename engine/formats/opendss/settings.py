"""The options of `Set` and `Solve`: each is applied, idle or refused."""

from dataclasses import dataclass, field

from engine.formats.opendss import values
from engine.formats.opendss.vocabulary import IDLE_OPTIONS, completed
from engine.model.errors import CaseError

# Options that are accepted only at the start of their default value.
_ONLY = {"mode": "s", "loadmodel": "p", "year": "0", "cktmodel": "m", "longlinecorrection": "n"}
_APPLIED = (
    *("voltagebases", "loadmult", "genmult", "controlmode", "earthmodel"),
    *("defaultbasefrequency", "basefrequency", "frequency"),
)


@dataclass
class Settings:
    frequency_hz: float = 60.0
    bases_kv: list[float] = field(default_factory=list)
    load_factor: float = 1.0
    generation_factor: float = 1.0
    controls_act: bool = True
    earth_model: str = "deri"


def read_settings(options: list[tuple[str | None, str]]) -> Settings:
    settings = Settings()
    for word, text in options:
        try:
            _apply(settings, completed(word or "", (*_ONLY, *_APPLIED, *IDLE_OPTIONS)), text)
        except ValueError as error:
            raise CaseError(f"Set {word or ''}={text}: {error}") from None
    return settings


def _apply(settings: Settings, name: str | None, text: str) -> None:
    if name == "voltagebases":
        settings.bases_kv = [base for base in values.numbers(text) if base > 0]
    elif name == "loadmult":
        settings.load_factor = values.number(text)
    elif name == "genmult":
        settings.generation_factor = values.number(text)
    elif name == "controlmode":
        settings.controls_act = not text.startswith("o")
    elif name == "earthmodel":
        settings.earth_model = text
    elif name == "defaultbasefrequency" and values.number(text) > 0:
        settings.frequency_hz = values.number(text)
    elif name in _APPLIED:
        if values.number(text) != settings.frequency_hz:
            raise ValueError("only the frequency of Set DefaultBaseFrequency is modelled")
    elif name not in IDLE_OPTIONS and not (name in _ONLY and text.startswith(_ONLY[name])):
        raise ValueError("this option is not modelled")

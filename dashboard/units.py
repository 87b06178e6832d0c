"""Units follow the case: kW on a feeder, MW on a grid. The engine always works in MW."""

from dataclasses import dataclass
from typing import Self

from engine.model.feeder import AnyCase, Feeder

FEEDER_MAX_LOAD_MW = 30
FEEDER_MAX_KV = 69
_KILO = {"MW": "kW", "MVAr": "kVAr", "MVA": "kVA"}


@dataclass(frozen=True)
class Units:
    is_kilo: bool

    @classmethod
    def of(cls, case: AnyCase) -> Self:
        if isinstance(case, Feeder):
            return cls(is_kilo=True)
        is_small = abs(case.loads.p_mw).sum() < FEEDER_MAX_LOAD_MW
        return cls(bool(is_small and case.buses.base_kv.max() <= FEEDER_MAX_KV))

    def name(self, engine_unit: str) -> str:
        """The unit shown for one of the engine's, such as "kW" for "MW"."""
        return _KILO.get(engine_unit, engine_unit) if self.is_kilo else engine_unit

    def scale(self, engine_unit: str) -> float:
        """What to multiply the engine's figure by."""
        return 1000.0 if self.is_kilo and engine_unit in _KILO else 1.0

    def power(self, value: float, engine_unit: str = "MW", sign: str = "") -> str:
        """Such as "202.68 kW". A `sign` of "+" marks a rise."""
        shown = value * self.scale(engine_unit)
        digits = 3 if abs(shown) < 100 else 2 if abs(shown) < 10_000 else 0
        return f"{shown:{sign}z,.{digits}f} {self.name(engine_unit)}".replace("-", "−")

    def heading(self, label: str, engine_unit: str) -> str:
        return f"{label} ({self.name(engine_unit)})" if engine_unit else label

"""Which elements are screened."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Flags
from engine.model.feeder import AnyCase, Feeder
from engine.network.prepared import SLACK, prepare

TOLERANCE_PU = 1e-8
MAX_ITERATIONS = 10  # from a warm start


class Outage(NamedTuple):
    table: str
    position: int


def list_outages(case: AnyCase, with_generators: bool) -> list[Outage]:
    screened = {"branches": case.branches.in_service}
    if with_generators:
        screened["generators"] = case.generators.in_service & ~_is_only_source(case)
    return [
        Outage(table, position)
        for table, is_screened in screened.items()
        for position in np.flatnonzero(is_screened).tolist()
    ]


def without(case: AnyCase, outage: Outage) -> AnyCase:
    in_service = case.tables[outage.table]["in_service"].copy()
    in_service[outage.position] = False
    return case.with_columns({outage.table: {"in_service": in_service}})


def _is_only_source(case: AnyCase) -> Flags:
    """Without its slack a power flow has no answer, which says nothing about the real grid."""
    if isinstance(case, Feeder):
        return np.asarray(case.generators.type == "source")
    network = prepare(case)
    place = network.generator_place
    running = np.bincount(place[network.is_running], minlength=len(network.kind))
    return np.asarray((network.kind[place] == SLACK) & (running[place] == 1))

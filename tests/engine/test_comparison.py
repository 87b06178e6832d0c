import numpy as np
import pandas as pd
import pytest

from engine.studies.comparison import differences, largest_voltage_gap_pu, row_labels


def buses(vm_pu, va_deg):
    return pd.DataFrame({"bus": [7, "north"], "vm_pu": vm_pu, "va_deg": va_deg})


def test_labels_are_distinct_whatever_the_names():
    assert row_labels(pd.DataFrame({"bus": ["a", "a (2)", "a"]})) == ["a", "a (2)", "a (3)"]


def test_angles_differ_the_short_way_round():
    labels, change = differences([buses(1, [179, 1e-9])], buses(1, [-179, 0]), "va_deg")
    assert labels == ["7", "north"]
    assert change.tolist() == [[-2, 1e-9]]


def test_the_gap_counts_angle_and_ignores_buses_dead_in_every_run():
    tables = [buses([1, np.nan], [angle, np.nan]) for angle in (30, 0, 60)]
    assert largest_voltage_gap_pu(tables) == pytest.approx(1)

import os
import stat

import pytest

import engine
from dashboard.services import Services, kernels
from dashboard.services.cache import ResultCache
from dashboard.settings import Settings, SettingsError
from dashboard.study.model import SolveOptions, Study
from engine.model.edits import SetCell


def cached(services, study):
    return [run.is_cached for run in services.solver.compare(study).runs]


def test_results_outlive_the_process_that_made_them(tmp_path):
    assert cached(Services(Settings(tmp_path)), Study()) == [False, False]
    runs = Services(Settings(tmp_path)).solver.compare(Study()).runs
    assert [run.is_cached for run in runs] == [True, True]
    assert runs[0].outcome.loss_mw == pytest.approx(17.556948, abs=1e-6)


@pytest.mark.parametrize(
    "other",
    [
        Study(case="ieee14"),
        Study(options=SolveOptions(q_limits=True)),
        Study(options=SolveOptions(tolerance=1e-3)),
        Study().with_edits((SetCell("loads", 1, "p_mw", 30.0),)),
    ],
)
def test_any_change_of_content_is_solved_afresh(tmp_path, other):
    services = Services(Settings(tmp_path))
    cached(services, Study())
    assert cached(services, other) == [False, False]


def test_a_new_engine_does_not_reuse_old_results(tmp_path, monkeypatch):
    services = Services(Settings(tmp_path))
    cached(services, Study())
    monkeypatch.setattr("dashboard.services.cache.code_version", lambda: "next")
    assert cached(services, Study()) == [False, False]


def test_the_cache_stays_within_its_size(tmp_path):
    cache = ResultCache(Settings(tmp_path), size_limit_bytes=1_000_000)
    for number in range(40):
        cache.get_or_compute(number, lambda: bytes(100_000))
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) <= 1_000_000
    assert not cache.get_or_compute(0, lambda: b"again")[1]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no POSIX modes")
def test_the_cache_folder_is_private_even_if_it_was_not(tmp_path):
    (tmp_path / "cache").mkdir(mode=0o777)
    Services(Settings(tmp_path))
    assert stat.S_IMODE((tmp_path / "cache").stat().st_mode) == 0o700


def test_an_unusable_data_folder_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SettingsError, match="GRIDLENS_DATA_DIR"):
        Services(Settings(tmp_path / "file"))


def test_a_browser_cannot_name_a_file_as_its_case(tmp_path):
    with pytest.raises(engine.CaseError, match="no case called"):
        Services(Settings(tmp_path)).solver.compare(Study(case="datasets/ieee14.json"))


def test_kernels_count_as_compiled_until_their_folder_is_emptied(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "cache_folder", lambda: tmp_path)
    assert not kernels.are_compiled()
    kernels.warm_up()
    assert kernels.are_compiled()
    next(tmp_path.iterdir()).unlink()
    assert not kernels.are_compiled()

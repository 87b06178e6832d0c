"""The library on both databases: races, odd text, links and limits."""

# ruff: noqa: F401, F811
import time
from dataclasses import replace

import pytest

from dashboard import limits
from dashboard.services import Services, schema
from dashboard.services.database import StorageError
from dashboard.study.model import Study
from engine import CaseError
from tests.dashboard.test_library import (
    Tab,
    test_a_late_request_does_not_overwrite_a_newer_one,
    test_a_newer_database_is_refused,
    test_a_snapshot_never_changes_and_editing_it_makes_a_copy,
    test_a_study_is_saved_by_its_first_change_and_outlives_the_server,
    test_the_migrations_build_the_declared_schema,
    test_two_tabs_on_one_study_both_keep_their_work,
    test_visitors_cannot_open_or_delete_each_others_studies,
)
from tests.integration.storage import at_once, own_file, rows, server_bytes, services, settings


def edited(services, owner="ann", writer="one", percent=50):
    return (
        Tab(services, owner, writer)
        .do("open", path="case/ieee14")
        .do("scale_all_loads", value=percent)
    )


def load_factors(library):
    return sorted(library.saved(each.id).scenario.load_factor for each in library.listed())


def let_time_pass(monkeypatch, seconds):
    now_s = time.time() + seconds
    monkeypatch.setattr(time, "time", lambda: now_s)


def test_requests_at_the_same_moment_store_each_thing_once(services, monkeypatch):
    tabs = at_once(4, lambda _: edited(services))  # one request, sent four times
    assert [(tab.errors, tab.problem) for tab in tabs] == [([], "")] * 4
    library, study = tabs[0].library, tabs[0].study
    assert len(library.listed()) == 1
    assert len(set(at_once(4, lambda _: library.share(study)))) == 1

    rivals = [Tab(services, writer=f"w{n}").do("open", path=tabs[0].path) for n in range(4)]
    at_once(4, lambda n: rivals[n].do("scale_all_loads", value=60 + 10 * n))
    assert load_factors(library) == pytest.approx([0.6, 0.7, 0.8, 0.9])

    uploads = at_once(4, lambda n: Tab(services, f"visitor{n}").upload(own_file(1)))
    assert [(tab.errors, tab.problem) for tab in uploads] == [([], "")] * 4
    assert len(rows(services, schema.cases)) == 2

    monkeypatch.setattr(limits, "MAX_VISITOR_STUDIES", 2)
    tabs = at_once(5, lambda n: edited(services, "busy", f"w{n}"))
    assert sum(not tab.problem for tab in tabs) == len(tabs[0].library.listed()) == 2


def test_odd_text_is_never_a_database_error(services):
    for number, odd in enumerate(["a\0b", "a\ud800b", "'; --%s :x", "🙂" * 300]):
        tab = Tab(services, f"visitor{number}")
        for refused, words in (
            (tab.library.snapshot, "no shared study"),
            (tab.library.saved, "not saved"),
            (tab.library.revoke, "Only the browser"),
            (services.cases.named, "no case called"),
        ):
            with pytest.raises(CaseError, match=words):
                refused(odd)
        tab.library.delete(odd)
        tab.upload(own_file(0, title=odd, name=odd))
        assert (tab.errors, tab.problem, len(tab.library.listed())) == ([], "", 1)
        assert Services(services.settings).cases.base(tab.study).title == odd
        assert "should match" in tab.do("retitle", value="a\0b").errors[0]


def test_only_its_maker_lists_or_revokes_a_link(services):
    author, other = edited(services), edited(services, "other", percent=70)
    token = author.library.share(author.study)
    assert ([link.token for link in author.library.links()], other.library.links()) == ([token], [])
    assert "Only the browser" in other.do("revoke_link", token=token).errors[0]
    assert not other.do("open", path=f"s/{token}").errors

    # A study sent under another visitor's id is saved as the sender's own.
    other.study = author.study
    other.do("scale_all_loads", value=90)
    assert load_factors(author.library) == [0.5]

    for _ in range(2):  # an action can be sent again
        assert not author.do("revoke_link", token=token).errors
    assert author.library.links() == []
    assert "revoked" in other.do("open", path=f"s/{token}").errors[0]
    assert author.library.share(author.study) != token


def test_only_the_latest_revocations_are_remembered(services, monkeypatch):
    monkeypatch.setattr(limits, "MAX_REVOKED_LINKS", 2)
    library, tokens = services.library("ann"), []
    for _ in range(3):
        tokens.append(library.share(Study()))
        library.revoke(tokens[-1])
    assert {row.token for row in rows(services, schema.revoked_links)} == set(tokens[1:])


def test_over_a_count_the_change_waits_on_the_page_until_there_is_room(services, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VISITOR_STUDIES", 1)
    monkeypatch.setattr(limits, "MAX_VISITOR_LINKS", 1)
    tab = edited(services)
    first = tab.study
    tab.do("pick_case", value="ieee30").do("scale_all_loads", value=70)
    assert "Delete one under Studies" in tab.problem
    assert (tab.study.scenario.load_factor, load_factors(tab.library)) == (0.7, [0.5])
    tab.library.share(first)
    with pytest.raises(StorageError, match="Revoke one"):
        tab.library.share(tab.study)

    tab.do("open", path=f"study/{first.id}").do("delete_study", id=first.id)
    assert (tab.problem, load_factors(tab.library)) == ("", [0.7])


def test_a_visitors_bytes_count_each_uploaded_case_once(services, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VISITOR_BYTES", 50_000)
    assert edited(services, "other").library.used_bytes() < 500  # a bundled case is free
    tab = Tab(services).upload(own_file(1, 30_000)).upload(own_file(1, 30_000))
    assert 30_000 < tab.library.used_bytes() < 45_000
    before = tab.study
    assert "over your 0.05 MB" in tab.upload(own_file(2, 30_000)).errors[0]
    assert (tab.study, len(rows(services, schema.cases))) == (before, 2)

    monkeypatch.setattr(limits, "MAX_VISITOR_BYTES", 100)
    assert "over your" in tab.do("retitle", value="A much longer title " * 4).problem
    assert tab.do("retitle", value="Short").problem == ""
    for listing in tab.library.listed():
        tab.do("delete_study", id=listing.id)
    assert tab.library.used_bytes() == 0


def test_a_full_server_makes_room_from_unused_cases_and_then_refuses(services, monkeypatch):
    services = Services(replace(services.settings, storage_limit_bytes=50_000))
    first, second = Tab(services).upload(own_file(1, 30_000)), Tab(services, "no cookie")
    let_time_pass(monkeypatch, 120)
    assert "GRIDLENS_STORAGE_MB" in second.upload(own_file(2, 30_000)).errors[0]
    first.do("delete_study", id=first.study.id)
    assert second.upload(own_file(2, 30_000)).errors == []
    assert server_bytes(services) < 50_000


def test_an_unused_case_outlasts_undo_and_then_goes(services, monkeypatch):
    def digests():
        return {row.digest for row in rows(services, schema.cases)}

    tab = Tab(services).upload(own_file(1))
    deleted = tab.study
    shared, _ = (tab.upload(own_file(2)).study, tab.library.share(tab.study))
    let_time_pass(monkeypatch, 2 * limits.UNUSED_CASE_KEPT_S)
    never_saved = tab.library.read_file(own_file(3))
    tab.do("delete_study", id=deleted.id).do("delete_study", id=shared.id)
    assert digests() == {deleted.case, shared.case, never_saved.case}

    let_time_pass(monkeypatch, limits.UNUSED_CASE_KEPT_S + 1)
    edited(services, "other")
    assert digests() & {deleted.case, shared.case, never_saved.case} == {shared.case}
    with pytest.raises(CaseError, match="Upload it again"):
        Services(services.settings).cases.base(deleted)
    # A process that still has the case in memory stores it again with the study.
    tab.do("restore", study=deleted).do("scale_all_loads", value=50)
    assert Tab(Services(services.settings)).do("open", path=tab.path).study == tab.study

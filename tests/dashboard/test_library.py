import base64
import json
import shutil
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from dashboard.app import create_app
from dashboard.services import Services, schema
from dashboard.services.session import Request, answer
from dashboard.settings import Settings, SettingsError
from dashboard.study.examples import EXAMPLES
from dashboard.study.file import read_study, to_document, write_study
from dashboard.study.model import Study

FIXTURES = Path(__file__).parents[1] / "fixtures"
STUDY_V1 = (FIXTURES / "study-v1.json").read_bytes()


@pytest.fixture
def services(tmp_path):
    return Services(Settings(tmp_path))


class Tab:
    def __init__(self, services, owner="ann", writer="one"):
        self.services, self.library = services, services.library(owner)
        self.writer, self.study, self.serial = writer, Study(), 0
        self.pending, self.unsaved = [], ()

    def do(self, kind, **fields):
        self.pending.append({"type": kind, **fields})
        return self.send()

    def send(self):
        """As assets/channel.js does, after an action or to try again."""
        self.serial += len(self.pending) or 1
        result = answer(
            Request(
                study=self.study,
                actions=self.pending,
                writer=self.writer,
                serial=self.serial,
                unsaved=self.unsaved,
            ),
            self.services.cases,
            self.library,
        )
        self.pending = self.pending[len(self.pending) - (self.serial - result.serial) :]
        self.study, self.serial, self.problem = result.study, result.serial, result.problem
        self.unsaved = tuple(result.unsaved.values())
        self.errors, self.path = result.context.errors, result.context.path
        if result.context.failed_upload:
            self.errors = result.context.failed_upload.problems
        return self

    def upload(self, content):
        url = f"data:,{base64.b64encode(content).decode()}"
        return self.do("upload", files=[{"name": "s.json", "data_url": url}])

    @property
    def losses_kw(self):
        runs = self.services.solver.compare(self.study).runs
        return [round(1000 * run.outcome.loss_mw, 2) for run in runs if run.method_index == 0]


def test_a_study_is_saved_by_its_first_change_and_outlives_the_server(services):
    tab = Tab(services).do("pick_case", value="radial33")
    assert (tab.library.listed(), tab.path) == ([], "case/radial33")
    tab.do("scale_all_loads", value=50)
    assert Tab(Services(services.settings)).do("open", path="").study == tab.study


def test_visitors_cannot_open_or_delete_each_others_studies(services):
    mine = Tab(services).do("open", path="").do("scale_all_loads", value=50)
    other = Tab(services, owner="other").do("open", path=mine.path)
    assert "not saved in this browser" in other.errors[0]
    other.do("delete_study", id=mine.study.id)
    assert (len(mine.library.listed()), other.library.listed()) == (1, [])


def test_a_snapshot_never_changes_and_editing_it_makes_a_copy(services):
    author = Tab(services).do("open_example", key="feeder33")
    shared, token = to_document(author.study), author.library.share(author.study)
    assert len(token) >= 22
    assert author.library.share(author.study) == token
    author.do("scale_all_loads", value=50)
    reader = Tab(services, owner="reader").do("open", path=f"s/{token}")
    assert (to_document(reader.study), reader.library.listed()) == (shared, [])
    reader.do("scale_all_loads", value=70)
    assert reader.path == f"study/{reader.library.listed()[0].id}"
    assert to_document(reader.library.snapshot(token)) == shared


def test_two_tabs_on_one_study_both_keep_their_work(services):
    first = Tab(services).do("open", path="").do("scale_all_loads", value=50)
    second = Tab(services, writer="two").do("open", path=first.path).do("scale_all_loads", value=60)
    assert second.study.id == first.study.id
    first.do("scale_all_loads", value=70)
    assert "saved as a copy" in first.errors[0]
    kept = [first.library.saved(listing.id) for listing in first.library.listed()]
    assert [study.scenario.load_factor for study in kept] == [0.7, 0.6]


def test_a_late_request_does_not_overwrite_a_newer_one(services):
    tab = Tab(services).do("open", path="").do("scale_all_loads", value=50)
    tab.do("scale_all_loads", value=60).serial = 1
    tab.do("scale_all_loads", value=50)
    assert tab.library.saved(tab.study.id).scenario.load_factor == 0.6


@pytest.mark.parametrize("key", EXAMPLES)
def test_a_study_file_round_trips(services, key):
    study = EXAMPLES[key].study
    assert read_study(write_study(study, services.cases.base(study)).encode())[0] == study


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_opens(services, encoding):
    tab = Tab(services).upload(STUDY_V1.decode().encode(encoding))
    assert tab.losses_kw[:2] == [202.68, 139.55]
    assert len(tab.library.listed()) == 1


def test_a_file_is_solved_on_its_own_case_not_the_bundled_namesake(services):
    document = json.loads(STUDY_V1)
    document["case"]["tables"]["loads"]["rows"][0][1] = 3.0
    tab = Tab(services).upload(json.dumps(document).encode())
    assert services.cases.base(tab.study).loads.p_mw[0] == 3.0


def test_a_version_1_database_opens(tmp_path):
    (tmp_path / "studies").mkdir()
    shutil.copy(FIXTURES / "database-v1.sqlite3", tmp_path / "studies" / "gridlens.sqlite3")
    services = Services(Settings(tmp_path))
    assert Tab(services, owner="author").do("open", path="").losses_kw[:2] == [202.68, 139.55]
    assert Tab(services).do("open", path="s/version-1-link").losses_kw[:2] == [202.68, 139.55]


def changed(**fields):
    return json.dumps({**json.loads(STUDY_V1), **fields}).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (STUDY_V1[:700], "damaged at line"),
        (b"\xff\xd8\xff\xe0 a picture", "not a format that GridLens reads"),
        (b"[1]", "not a GridLens case"),
        (changed(version=2), "format version 2"),
        (changed(case=None), "not a GridLens case"),
        (changed(scenarios=[]), "scenarios"),
        (changed(methods=["magic"]), "method must be one of"),
        (
            changed(
                scenarios=[{"name": "A", "edits": [{"kind": "scale", "factor": 2, "rows": [99]}]}]
            ),
            "scenario “A”: loads, row 99",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_explained_and_leaves_the_study(services, content, cause):
    tab = Tab(services).do("open", path="").do("scale_all_loads", value=50)
    before = tab.study
    tab.upload(content)
    assert cause in tab.errors[0]
    assert tab.study == before


def test_a_newer_database_is_refused(services):
    with services.database.transaction() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '999'")
    with pytest.raises(SettingsError, match="newer GridLens"):
        Services(services.settings)


def test_the_migrations_build_the_declared_schema(services):
    with services.database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_the_report_route_serves_a_snapshot_to_anyone(services):
    token = services.library("author").share(EXAMPLES["feeder33"].study)
    client = create_app(services.settings).server.test_client()
    assert "139.55 kW" in client.get(f"/report/{token}").text
    assert client.get("/report/unknown").status_code == 404

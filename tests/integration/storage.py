"""What the storage tests share."""

import json
import multiprocessing
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from dashboard.services import Services, schema
from dashboard.settings import Settings
from tests.dashboard.test_library import STUDY_V1

needs_fork = pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork"
)


@pytest.fixture(params=["sqlite", "postgres"])
def settings(request, tmp_path):
    if request.param == "sqlite":
        return Settings(tmp_path)
    return Settings(tmp_path, database_url=request.getfixturevalue("postgres").new_database())


@pytest.fixture
def services(settings):
    """Afterwards, the running total must be what is really stored."""
    services = Services(settings)
    yield services
    if rows(services, sa.table("alembic_version", sa.column("version_num"))) != [("999",)]:
        assert_total_is_right(services)


def assert_total_is_right(services):
    documents = [*rows(services, schema.studies), *rows(services, schema.snapshots)]
    case_bytes = sum(len(row.zipped_json) for row in rows(services, schema.cases))
    assert server_bytes(services) == case_bytes + sum(len(row.document) for row in documents)


def rows(services, table):
    with services.database.reading() as connection:
        return connection.execute(sa.select(table)).all()


def server_bytes(services):
    return rows(services, schema.total)[0].size_bytes


def own_file(seed, bulk_bytes=0, **case_fields):
    """A study file whose case is no bundled one, and compresses to about `bulk_bytes` more."""
    document = json.loads(STUDY_V1)
    title = f"Case {seed} {random.Random(seed).randbytes(bulk_bytes).hex()}"
    document["case"] |= {"title": title, **case_fields}
    return json.dumps(document).encode()


def at_once(count, work):
    barrier = threading.Barrier(count)

    def run(number):
        barrier.wait()
        return work(number)

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def forked(work, *arguments):
    """A fork, since a new interpreter would take seconds to import the application."""
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments, daemon=True)
    process.start()
    return process

import os

import pytest

from scripts.system_packages import find_postgres, find_redis
from tests.integration.servers import Postgres, Redis


def _require(found, package):
    if not found:
        reason = f"left out: it needs a real server, and the package {package} is not installed"
        (pytest.fail if os.environ.get("GRIDLENS_REQUIRE_SERVERS") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def postgres():
    """A test that stops it must start it again."""
    _require(find_postgres(), "postgresql")
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def redis():
    """A test that stops it must start it again."""
    _require(find_redis(), "redis-server")
    with Redis() as server:
        yield server

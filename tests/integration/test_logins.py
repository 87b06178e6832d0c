from dashboard.services import Services
from dashboard.settings import Settings
from tests.dashboard.web.test_login import check_parallel_attempts


def test_postgresql_counts_parallel_logins_and_keeps_one_key(postgres, tmp_path):
    settings = Settings(tmp_path, database_url=postgres.new_database())
    check_parallel_attempts(Services(settings).database)

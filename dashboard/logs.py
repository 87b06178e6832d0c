"""One log for the server and the workers, on stderr, with the secrets taken out."""

import logging
import re
import sys
from urllib.parse import quote, unquote

from dashboard.settings import Settings

_HIDDEN = "[hidden]"
_LONGEST_MESSAGE = 2000
_URL_CREDENTIALS = re.compile(r"(?<=://)[^\s/]*(?=@)")
_URL_PASSWORDS = re.compile(r"://[^:/]*:(.+)@|password=([^&\s]+)")
_AFTER_A_NAME = re.compile(
    r"((?:password|gridlens_session|gridlens_visitor)=|(?:/|%2F)(?:s|report)(?:/|%2F)(?=[\w-]{20}))"
    r"[^\s&;'\"]+"
)
# The lengths of a link's token and a visitor's, should an error quote one alone.
_TOKENS = re.compile(r"(?<![\w-])(?=[\w-]*[A-Z])(?:[\w-]{24}|[\w-]{43})(?![\w-])(?<!Error)")
# These write through handlers of their own.
_HOSTS = ("gunicorn.error", "gunicorn.access", "celery", "celery.task")


class SafeFormatter(logging.Formatter):
    """Only the first line of a record starts at the margin, so no text can forge another."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(datefmt="%Y-%m-%dT%H:%M:%S%z")
        secrets = {settings.password, settings.secret_key}
        for url in (settings.database_url, settings.redis_url):
            secrets.update(*_URL_PASSWORDS.findall(url))
        spellings = {
            spelling
            for secret in filter(None, secrets)
            for spelling in (secret, unquote(secret), quote(secret, "", errors="replace"))
        }
        spellings |= {escape(text)[1:-1] for text in spellings for escape in (repr, ascii)}
        self._secrets = sorted(spellings, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        time = self.formatTime(record, self.datefmt)
        head = f"{time} [{record.process}] {record.levelname} {record.name}"
        lines = [f"{head}: {self._without_secrets(record.getMessage())}"]
        if record.exc_info:
            trace = self._without_secrets(self.formatException(record.exc_info))
            lines += [f"  | {line}" for line in trace.split("\n")]
        return "\n".join(_printable(line[:_LONGEST_MESSAGE]) for line in lines)

    def _without_secrets(self, text: str) -> str:
        text = _AFTER_A_NAME.sub(rf"\1{_HIDDEN}", _TOKENS.sub(_HIDDEN, self._without_own(text)))
        return _URL_CREDENTIALS.sub(_HIDDEN, text)

    def _without_own(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, _HIDDEN)
        return text


def set_up_logging(settings: Settings) -> None:
    formatter = SafeFormatter(settings)
    root = logging.getLogger()
    if not root.handlers:
        root.addHandler(logging.StreamHandler(sys.stderr))
    for logger in (root, *map(logging.getLogger, _HOSTS)):
        for handler in logger.handlers:
            handler.setFormatter(formatter)
    logging.captureWarnings(True)
    logging.getLogger("dashboard").setLevel(logging.INFO)
    # Every page load queues a few requests, and waitress would warn of each.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


def log_start(settings: Settings) -> None:
    facts = {
        "database": "PostgreSQL" if settings.database_url.startswith("postgres") else "SQLite",
        "jobs": "Celery" if settings.redis_url else "local",
        "login": "required" if settings.password else "none",
        "proxies": settings.proxies,
        "path": f"{settings.path_prefix}/",
        "data": settings.data_dir,
    }
    logging.getLogger(__name__).info(", ".join(f"{name}: {fact}" for name, fact in facts.items()))


def _printable(line: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)

"""The WSGI entry point: `gunicorn dashboard.wsgi`."""

import sys

from dashboard.app import create_app
from dashboard.commands.console import announcing_compilation, tell
from dashboard.logs import log_start, set_up_logging
from dashboard.services.kernels import warm_up
from dashboard.settings import Settings, SettingsError

_CANNOT_BOOT = 3  # gunicorn stops at this status, instead of starting the worker again

try:
    settings = Settings.from_environment()
    set_up_logging(settings)
    application = create_app(settings).server
except SettingsError as error:
    tell(f"gridlens: {error}")
    sys.exit(_CANNOT_BOOT)
log_start(settings)
with announcing_compilation():
    warm_up()

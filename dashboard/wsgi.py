"""The WSGI entry point: `gunicorn dashboard.wsgi`."""

from dashboard.app import create_app
from dashboard.commands.console import announcing_compilation
from dashboard.services.kernels import warm_up
from dashboard.settings import Settings

application = create_app(Settings.from_environment()).server
with announcing_compilation():
    warm_up()

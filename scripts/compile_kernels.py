"""Fill the disk cache of compiled kernels."""

from dashboard.commands.console import announcing_compilation
from dashboard.services.kernels import warm_up

if __name__ == "__main__":
    with announcing_compilation():
        warm_up()

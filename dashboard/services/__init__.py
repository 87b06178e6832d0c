"""The server's only callers of the solvers, and its only code that touches the disk."""

from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases
from dashboard.services.database import Database
from dashboard.services.dispatch import Dispatcher
from dashboard.services.library import Library
from dashboard.services.outages import Screenings
from dashboard.services.papers import Papers
from dashboard.services.sensitivity import Sensitivities
from dashboard.services.solver import Solver
from dashboard.services.stability import PvCurves
from dashboard.settings import Settings


class Services:
    """Shared by all visitors, so nothing in here belongs to one of them."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.cases = Cases(self.database)
        self.cache = ResultCache(settings)
        self.solver = Solver(self.cases, self.cache)
        self.papers = Papers(self.cases, self.cache, self.solver)
        self.dispatcher = Dispatcher(self.cases, self.cache)
        self.pv_curves = PvCurves(self.cases, self.cache)
        self.screenings = Screenings(self.cases, self.cache)
        self.sensitivities = Sensitivities(self.cases, self.cache)

    def library(self, owner: str) -> Library:
        return Library(self.database, self.cases, owner, self.settings.storage_limit_bytes)

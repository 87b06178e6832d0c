"""Our side of each publication, solved from the studies that its buttons open."""

import pandas as pd

import engine
from dashboard.papers import reviews
from dashboard.papers.reviews import Review
from dashboard.runs import Comparison
from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.services.solver import Solver
from dashboard.study.examples import PAPER_STUDIES
from engine import Case, CaseError
from engine.model.columns import quoted
from engine.progress import Progress, ignore_progress
from engine.studies.balanced import require_balanced
from engine.studies.continuation import PvCurve, trace_pv_curve


class Papers:
    def __init__(self, cases: Cases, cache: ResultCache, solver: Solver) -> None:
        self._cases, self._cache, self._solver = cases, cache, solver

    def review(self, key: str, progress: Progress = ignore_progress) -> Review:
        def solved(study: str) -> Comparison:
            return self._solver.compare(PAPER_STUDIES[study], progress)

        match key:
            case "shakil":
                return reviews.shakil(solved("shakil"))
            case "thakor":
                return reviews.thakor(solved("thakor"))
            case "sharma":
                case = self._balanced_case("sharma-opf")
                return reviews.sharma(solved("sharma"), case, *self._optimum(case, progress))
            case "hemasree":
                case = self._balanced_case("hemasree")
                return reviews.hemasree(case, self._curve(case, progress))
            case "singh":
                return reviews.singh(solved("singh10"), solved("singh33"))
        raise CaseError(f"there is no publication called {quoted(key)}")

    def _balanced_case(self, key: str) -> Case:
        return require_balanced(self._cases.base(PAPER_STUDIES[key]), "this review")

    def _optimum(self, case: Case, progress: Progress) -> tuple[float, pd.DataFrame, pd.DataFrame]:
        def compute() -> tuple[float, pd.DataFrame, pd.DataFrame]:
            progress(0.5, "Solving the optimal power flow")
            optimum = engine.solve_opf(case)
            return optimum.cost_per_hour, optimum.buses, optimum.generators

        return self._cache.get_or_compute(["paper optimum", digest_of(case)], compute)[0]

    def _curve(self, case: Case, progress: Progress) -> PvCurve:
        return self._cache.get_or_compute(
            ["paper curve", digest_of(case)],
            lambda: trace_pv_curve(case, with_newton=True, progress=progress),
        )[0]

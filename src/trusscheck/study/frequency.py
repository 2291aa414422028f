"""Dunkerley's lower bound beside the true first natural frequency, for unit masses."""

from dataclasses import dataclass

import numpy as np

from trusscheck.algebra.surd import to_float
from trusscheck.exact.measures import flexibility_matrix
from trusscheck.model.truss import Case, DunkerleySum


@dataclass(frozen=True)
class Frequencies:
    """Circular frequencies with a mass of 1 on each joint. For a mass m, divide by √m."""

    dunkerley: float
    first: float

    @property
    def shortfall(self) -> float:
        return 1 - self.dunkerley / self.first


def frequencies(case: Case) -> Frequencies | None:
    """None unless the measure is a Dunkerley sum, with a mass that can move."""
    if not isinstance(case.measure, DunkerleySum):
        return None
    exact = flexibility_matrix(case.truss, case.measure)
    flexibility = np.array([[to_float(entry) for entry in row] for row in exact])
    if not flexibility.trace() > 0:
        return None
    # The eigenvalues are 1/ω². Dunkerley takes their sum, the trace, for the largest.
    largest = np.linalg.eigvalsh(flexibility)[-1]
    return Frequencies(float(flexibility.trace()) ** -0.5, float(largest) ** -0.5)

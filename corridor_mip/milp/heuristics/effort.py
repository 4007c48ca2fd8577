"""The unit of time in which work on a model is planned."""

from dataclasses import dataclass

from corridor_mip.milp.problem.sparse_model import SparseModel
from corridor_mip.workers.budget import Budget


@dataclass(frozen=True)
class Settings:
    # PDHG needs about so many passes over the matrix for a useful answer.
    passes: int = 1300
    # A large model would wait too long for that, so beyond these operations it gets fewer.
    most_operations: float = 2e8
    fewest_passes: int = 400
    least_operations: float = 1e7  # stands for the work in Python around a task


SETTINGS = Settings()


def seconds_for(model: SparseModel, budget: Budget) -> float:
    """About what PDHG needs on this model."""
    entries = len(model.rows.indices)
    most = max(SETTINGS.most_operations, SETTINGS.fewest_passes * entries)
    return budget.seconds_for(SETTINGS.least_operations + min(SETTINGS.passes * entries, most))

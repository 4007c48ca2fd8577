"""PuLP's own tests of a solver, from the installed package, as it sets them up for HiGHS."""

import importlib
import pkgutil

import pulp.tests
import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
# These make a pulp.HiGHS themselves, or ask for its refusal of a model that we solve.
OF_HIGHS_ALONE = [
    *("test_callback", "test_model_arrays", "test_solver_params", "test_rejected_coefficient"),
    "test_best_bound_of_a_stopped_solve",
]


def class_for_highs():
    names = {module.name for module in pkgutil.iter_modules(pulp.tests.__path__)}
    module = "test_highs" if "test_highs" in names else "test_pulp"  # PuLP 4, or 3.3
    return importlib.import_module(f"pulp.tests.{module}").HiGHS_PYTest


@pytest.fixture(autouse=True)
def _in_a_folder_for_their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class TestCorridorSolver(class_for_highs()):
    solveInst = cm.CorridorSolver


for name in OF_HIGHS_ALONE:
    setattr(TestCorridorSolver, name, None)

import csv
import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from corridor_mip.tours.auto import cold_start

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Searches wait for their kernels, so that no test depends on what the cache holds."""
    cold_start.COMPILER.start = lambda parts: False
    # Many tests draw random matrices that are full of zeros on purpose.
    for trap in ("costs off the diagonal are 0", "all costs .* the diagonal are 0"):
        config.addinivalue_line("filterwarnings", f"ignore:.*{trap}:UserWarning")


@pytest.fixture(scope="session")
def data():
    """The folder of public instances."""
    folder = os.environ.get("CORRIDOR_MIP_DATA")
    if not folder:
        pytest.skip("set CORRIDOR_MIP_DATA to run the tests on public instances")
    return Path(folder)


@pytest.fixture(scope="session")
def optima(data):
    """The listed values of one folder of public instances, by name."""

    def read(folder):
        with open(data / folder / "optima.csv", newline="") as file:
            return {row["name"]: json.loads(row["value"]) for row in csv.DictReader(file)}

    return read

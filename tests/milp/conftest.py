import pytest

from corridor_mip.milp.auto.jobs import highs


@pytest.fixture
def corridors_alone(monkeypatch):
    monkeypatch.setattr(highs, "try_first", lambda *_: None)
    for job in (highs.HighsInProcess, highs.HighsInThread):
        monkeypatch.setattr(job, "is_ready", lambda _: False)

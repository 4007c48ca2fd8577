import pytest

from corridor_mip.milp.auto import whole_model


@pytest.fixture
def corridors_alone(monkeypatch):
    monkeypatch.setattr(whole_model.WholeModel, "try_first", lambda *_: None)
    monkeypatch.setattr(whole_model.WholeModel, "keep_up", lambda *_, **__: None)

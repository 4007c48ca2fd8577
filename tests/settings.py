from dataclasses import replace


def change(monkeypatch, module, **settings):
    """Give a search other parameters for one test."""
    monkeypatch.setattr(module, "SETTINGS", replace(module.SETTINGS, **settings))

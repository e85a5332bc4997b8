import pytest


@pytest.fixture
def alone(monkeypatch):
    """No HiGHS runs beside the exact search, so that no clock decides who answers."""
    monkeypatch.setattr("cctugraph.adapters.race.Race._by_scipys_highs", lambda *_: None)

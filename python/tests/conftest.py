from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def built_checkout(monkeypatch):
    """The tests run against this checkout's build, whatever else is installed."""
    monkeypatch.setenv("CARIC_GYM_CLI", str(ROOT / "dist" / "cli" / "main.js"))

import pytest

from workbench.mechanism.synthesis import results


@pytest.fixture
def short_check(monkeypatch):
    """Lets a test that is not about the final check make it short."""
    monkeypatch.setattr(results, "LEAST_CHECK", 1)
    return 20

import pytest


@pytest.fixture
def woodward(user, samples):
    """The page of Woodward sample 6, not yet aligned."""
    return user.open(samples / "align" / "woodward_6.toml")


@pytest.fixture
def blank(user):
    user.press("Ctrl+N")
    user.settle()
    return user.page

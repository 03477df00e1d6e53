import pytest

from tests.window.mechanism.models import gate
from workbench.files.studies.storage import write_study
from workbench.gui.mechanism import plugin, synthesizing


@pytest.fixture(autouse=True)
def _one_core(monkeypatch):
    """Starting worker processes would take longer than these small studies do."""
    for module in (plugin, synthesizing):
        monkeypatch.setattr(module, "every_core", lambda: 1)


@pytest.fixture
def show(user, tmp_path):
    """Opens a file or a draft, and gives its view once it is drawn."""

    def opened(source):
        if isinstance(source, dict):
            write_study(tmp_path / "study.toml", source)
            source = tmp_path / "study.toml"
        view = user.open(source).view
        user.wait(lambda: view.settled and view.shown)
        return view

    return opened


@pytest.fixture
def gated(show):
    return show(gate())


@pytest.fixture
def lever(show, samples):
    return show(samples / "mechanism" / "cam_follower_lever.toml")

import gc
import json
import os
import tempfile
import threading
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from workbench.cli.main import main

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The test processes inherit this. They fill every core already, and idle BLAS threads would spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The same examples on every run, and no test that depends on the machine's speed.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
FEWEST_SEEDS = 2


def pytest_addoption(parser):
    parser.addoption("--all-seeds", action="store_true", help="run each seeded sweep whole, not only its first half")


def pytest_collection_modifyitems(config, items):
    """A sweep repeats one check on many random inputs. By default its first half runs, so that CI stays short."""
    if config.getoption("--all-seeds") or any("::" in argument for argument in config.args):
        return
    seeded = [item for item in items if "seed" in getattr(getattr(item, "callspec", None), "params", ())]
    seeds = defaultdict(dict)
    for item in seeded:
        seeds[item.function][item.callspec.params["seed"]] = None
    later = {function: list(each)[max((len(each) + 1) // 2, FEWEST_SEEDS) :] for function, each in seeds.items()}
    skipped = {item for item in seeded if item.callspec.params["seed"] in later[item.function]}
    config.hook.pytest_deselected(items=list(skipped))
    items[:] = [item for item in items if item not in skipped]


def pytest_collection_finish():
    gc.freeze()  # The collector would go over every module and test again and again.


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"


@pytest.fixture(scope="session")
def public():
    folder = ROOT.parent / "shared" / "public"
    if not folder.is_dir():
        pytest.skip("other makers' files are not part of the project, and ../shared/public is absent")
    return folder


@pytest.fixture(scope="session")
def _user_folders(tmp_path_factory):
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def _own_user_folder(_user_folders, monkeypatch):
    """Keep settings, saved mappings and recovery files out of the real user's folders."""
    monkeypatch.setenv("WORKBENCH_HOME", tempfile.mkdtemp(dir=_user_folders))


@pytest.fixture(autouse=True)
def _no_leaked_threads():
    def running():
        return {thread for thread in threading.enumerate() if not thread.daemon}

    before = running()
    yield
    assert running() <= before


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(capsys, request):
    """Run `workbench ARGS` in this process."""

    def run(*arguments):
        if "--report" in arguments:
            request.getfixturevalue("qapp")  # One application must serve the window's tests too.
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Finished(status, *capsys.readouterr())

    return run


@pytest.fixture
def user(qtbot):
    """Somebody at a fresh main window of 1366 by 768. See tests/window/driver.py."""
    from tests.window.driver import User

    somebody = User(qtbot)
    yield somebody
    somebody.leave()


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def save(content, name="part.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save

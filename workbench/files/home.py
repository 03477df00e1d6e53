"""The user's own folder, for settings, saved column mappings, recovery files and the log."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """`WORKBENCH_HOME` if set, else the platform's usual place. It may not exist yet."""
    chosen = os.environ.get("WORKBENCH_HOME")
    return Path(chosen) if chosen else user_data_path("tolerance-workbench", appauthor=False)

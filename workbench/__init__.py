"""Tolerance Workbench. The names that programs may rely on are listed in docs/api.md."""

from workbench.core.errors import InputError, WorkbenchError
from workbench.core.progress import Progress

__version__ = "0.1.0"
__all__ = ["InputError", "Progress", "WorkbenchError", "__version__"]

"""A lot in the window."""

from workbench.gui.lot.page import LotPage

__all__ = ["LotPage"]

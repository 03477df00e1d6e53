"""The Align study in the window."""

from workbench.gui.align.plugin import AlignPlugin

PLUGIN = AlignPlugin()

"""The Scheme study in the window."""

from workbench.gui.scheme.plugin import SchemePlugin

PLUGIN = SchemePlugin()

"""The Mechanism study in the window."""

from workbench.gui.mechanism.plugin import MechanismPlugin

PLUGIN = MechanismPlugin()

"""The Form study in the window."""

from workbench.gui.form.plugin import FormPlugin

PLUGIN = FormPlugin()

"""Widgets that know nothing of any study: the banner, the canvas, forms, dialogs and the layout of a tab."""

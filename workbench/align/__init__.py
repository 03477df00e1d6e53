"""The align engine."""

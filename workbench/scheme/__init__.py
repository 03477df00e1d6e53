"""The scheme engine."""

"""The mechanism engine."""

"""The study file of Align."""

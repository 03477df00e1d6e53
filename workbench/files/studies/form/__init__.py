"""The study file of Form."""

"""The study file of Mechanism."""

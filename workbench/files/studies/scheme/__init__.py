"""The study file of Scheme."""

"""The search for the cheapest set to rework, and its reasons. It builds on `fit` and `proof`."""

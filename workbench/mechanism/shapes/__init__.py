"""A part's outline for any parameter values: its edges, the holes that cut them, and whether it can be made."""

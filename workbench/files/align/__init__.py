"""Measured parts and lots: opening them, and writing their results."""

"""Align's files: reading measured parts and lots, the saved study, and the exported tables."""

"""The Align study as shapes: the part with its magnified regions, and the search tree."""

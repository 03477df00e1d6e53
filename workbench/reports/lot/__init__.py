"""A lot in words and tables, and as JSON."""

"""What a Form study's result says: in words and tables, and as JSON."""

"""The Align study in words and tables: the verdict, its reasons, and the rework report."""

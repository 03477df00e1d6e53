"""A scheme drawn like a drawing, and its dependency graph."""

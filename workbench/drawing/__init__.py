"""A result becomes shapes. The canvas and the report paint the same ones."""

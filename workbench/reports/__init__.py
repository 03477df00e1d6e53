"""A result becomes words, tables and pages."""

"""The file of a Scheme study."""

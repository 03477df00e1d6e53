"""The tolerance box: contact zones, the candidates that they give, and the search for instances that fail."""

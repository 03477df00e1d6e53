"""A mechanism, its configuration spaces and its synthesis, as shapes."""

"""From fits to zones: one module a shape, each giving the evaluation of its features."""

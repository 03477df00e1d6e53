"""The proof that a set which fails at its local fit fails at every pose. It builds on `fit`."""

"""One pair's configuration space: contact equations become pieces of curve, then free cells, then their boundary."""

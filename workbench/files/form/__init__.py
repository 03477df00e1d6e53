"""Opening files of probe points."""

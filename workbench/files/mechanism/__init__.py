"""Parts from a DXF drawing."""

"""The files of an Align study: its TOML, and what measuring and CAD programs write."""

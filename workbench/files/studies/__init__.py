"""The saved TOML of each kind of study, how it is stored, and its migrations."""

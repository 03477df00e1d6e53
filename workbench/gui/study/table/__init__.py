"""The table editor that every study uses."""

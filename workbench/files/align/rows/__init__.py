"""The cells beneath the headings of a table, as the holes of one part or of many."""

"""Form studies: their drafts, the probe tables and QIF point sets they come from, and the way on to Align."""

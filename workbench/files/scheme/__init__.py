"""The files of a Scheme study: its own, a stack from a spreadsheet, and a lot's results."""

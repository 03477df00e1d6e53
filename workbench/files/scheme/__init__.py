"""Stack-ups from a spreadsheet, and scatter from a lot."""

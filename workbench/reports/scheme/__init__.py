"""What the results of a Scheme study say: in words and tables, and as JSON."""

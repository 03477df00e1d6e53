"""What every layer shares: errors, progress and cancel, figures, limits and a process pool."""

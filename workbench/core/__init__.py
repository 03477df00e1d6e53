"""What every layer shares: errors, progress and cancel, figures, limits and plane geometry."""

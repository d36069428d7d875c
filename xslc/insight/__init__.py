"""Tools that show what a stylesheet does: explain, trace, profile, coverage and warnings."""

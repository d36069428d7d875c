"""Error reports: where in the stylesheet a run failed, and how that is shown."""

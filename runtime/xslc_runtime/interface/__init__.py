"""What callers meet: compiled stylesheets, stored modules, batches and error reports."""

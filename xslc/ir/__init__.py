"""One typed tree for expressions and instructions alike."""

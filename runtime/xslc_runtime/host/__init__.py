"""All that depends on the insides of the Python interpreter, or changes its settings."""

"""The function library, one family a file, so that a module loads only what it calls."""

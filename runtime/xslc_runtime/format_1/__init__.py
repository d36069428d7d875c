"""The names under which pickles of format 1 look for classes and functions that have since moved."""

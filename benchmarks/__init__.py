"""Times xslc beside saxonche and lxml. Run `python -m benchmarks --help`."""

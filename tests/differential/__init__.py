"""Random stylesheets and documents, run on xslc and on a referee: `python -m tests.differential --help`."""

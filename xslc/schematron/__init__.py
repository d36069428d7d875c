"""The second front end: from an ISO Schematron schema to a checked Program, with a mode for each pattern."""

"""Finding, reading and writing documents and text, within what a run may access."""

"""A frozen module of each format, and the record of what the current format links against."""

"""The front end: from a stylesheet's modules and packages to a checked Program."""

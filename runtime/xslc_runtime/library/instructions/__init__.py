"""What instructions need at run time beyond plain Python."""

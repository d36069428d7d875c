"""Items other than nodes, their types, and the operators on them."""

"""The data model: errors, values, nodes, and the receivers that build trees."""

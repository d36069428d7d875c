"""The functions and instructions that generated code calls. A module imports only those that it uses."""

"""The `xslc` command: one file for each subcommand, with `add_arguments` and `execute`."""

"""The core that every generated module links against: modes, built-in rules and the state of a run."""

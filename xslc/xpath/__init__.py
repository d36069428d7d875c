"""Text to expression trees: XPath, patterns, value templates and sequence types."""

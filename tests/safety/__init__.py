"""That xslc is safe within a server: docs/security.md, promise by promise."""

"""The version, where the parts of xslc can import it without importing the public names."""

__version__ = "0.1.0"

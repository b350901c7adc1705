"""The version; a test keeps it equal to the package metadata."""

__version__ = "0.2.0"

"""The soil mechanics: readings in, results, warnings, classes and charts out."""

__version__ = "0.2.0"

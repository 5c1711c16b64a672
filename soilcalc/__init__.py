"""The soil mechanics: readings in, results, warnings, classes and charts out."""

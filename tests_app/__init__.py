"""Soil test records: ordering, worksheets, review and equipment."""

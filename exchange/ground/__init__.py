"""Borehole records in and out of spreadsheets and AGS."""

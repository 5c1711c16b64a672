"""Spreadsheets and AGS, in and out."""

"""The AGS geotechnical data format: versions 3 and 4 in, 4.1 out."""

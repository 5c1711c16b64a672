"""Soil classes, each with the reason for every step."""

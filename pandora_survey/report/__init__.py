"""Plots, tables, HTML and video."""

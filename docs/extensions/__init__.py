"""What the manual adds to Sphinx."""

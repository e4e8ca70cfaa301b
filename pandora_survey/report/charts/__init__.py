"""The pages' own figures: small SVGs, cheap enough to draw for every planet. See `Chart`."""

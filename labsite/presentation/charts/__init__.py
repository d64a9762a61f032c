"""Charts as SVG, in the active language."""

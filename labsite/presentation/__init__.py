"""How results look on pages and on paper. Everything here works from plain data."""

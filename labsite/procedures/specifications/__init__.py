"""Specifications: what each kind of instrument must meet."""

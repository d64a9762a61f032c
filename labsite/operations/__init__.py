"""Keeping a lab running: its health, its proxy, and its backups."""

"""Repeatability studies: their pages, their records and their citations."""

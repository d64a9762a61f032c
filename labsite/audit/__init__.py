"""The append-only, hash-chained trail of every change, and the stored files."""

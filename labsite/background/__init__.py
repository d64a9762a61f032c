"""Work that leaves a request: simulations, long certificates, mail and backups.

The database is the truth. A piece of work is a row of a `Leased` model, and the broker carries only its key.
"""

"""Monte Carlo jobs. The database is the truth; the broker carries only the identifiers of points."""

"""The home page with each person's work, and the search of all records."""

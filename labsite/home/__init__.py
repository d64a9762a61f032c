"""The home page: each person's work, and what falls due."""

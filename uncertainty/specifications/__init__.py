"""What a kind of instrument must meet, and how that enters a run's document."""

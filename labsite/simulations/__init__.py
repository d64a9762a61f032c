"""Monte Carlo jobs. Each point of a job is one task for a worker."""

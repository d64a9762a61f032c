from labsite.calibrations.models import runs

# The released migration 0001 names this default of a run's seed. It is never called, and 0003 drops it.
vars(runs)["new_seed"] = int

"""A lab's own equations as a procedure. The mathematics is in `uncertainty.budget` and `montecarlo`."""

"""The example runs of all procedures, and a made-up accredited scope that covers them."""

from uncertainty.procedures.examples import ExampleRun
from uncertainty.procedures.registry import calibrations


def example_runs() -> dict[str, ExampleRun]:
    """By the key of a built-in procedure, or of the library's entry."""
    return {key: run for procedure in calibrations().values() for key, run in procedure.examples().items()}


def example_run(key: str) -> ExampleRun:
    """Return the example run with this key, as `example_runs` has it."""
    return next(runs[key] for procedure in calibrations().values() if key in (runs := procedure.examples()))


SCOPE = tuple(dict.fromkeys(run.scope for run in example_runs().values()))

"""`labsite worker`: simulates what the site sends through Redis."""

import argparse

from django.conf import settings

from labsite.cli import CommandError
from labsite.cli.startup import open_lab, positive_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes",
        type=positive_number,
        default=1,
        metavar="N",
        help="points simulated at once (default: 1)",
    )
    parser.add_argument(
        "--threads", type=positive_number, metavar="N", help="threads for each point (default: one a core)"
    )


def run(arguments: argparse.Namespace) -> int:
    open_lab()
    if not settings.REDIS_URL:
        raise CommandError(
            "A worker needs REDIS_URL. Without it, `labsite serve` runs the simulations itself."
        )
    from labsite.calibrations.jobs.workers import run_worker

    return run_worker(processes=arguments.processes, threads=arguments.threads)

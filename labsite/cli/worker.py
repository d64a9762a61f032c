"""`labsite worker`: does the work that the site sends through Redis."""

import argparse
import socket

from django.conf import settings

from labsite.cli import CommandError
from labsite.cli.startup import open_lab, positive_number, warn_of_an_unchecked_broker


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite worker`."""
    parser.add_argument(
        "--processes",
        type=positive_number,
        default=1,
        metavar="N",
        help="tasks at once (default: 1)",
    )
    parser.add_argument(
        "--threads", type=positive_number, metavar="N", help="threads for each point (default: one a core)"
    )
    parser.add_argument(
        "--check", action="store_true", help="only ask whether a worker on this machine answers"
    )


def run(arguments: argparse.Namespace) -> int:
    """Run a worker on Redis, or check that one answers."""
    open_lab(migrate=not arguments.check)
    if not settings.REDIS_URL:
        raise CommandError("A worker needs REDIS_URL. Without it, `labsite serve` starts its own.")
    if arguments.check:
        return _check()
    warn_of_an_unchecked_broker()
    from labsite.background.worker import run_worker

    return run_worker(
        processes=arguments.processes, threads=arguments.threads, greeting="The worker is ready."
    )


def _check() -> int:
    from labsite.background import broker

    try:
        own = [name for name in broker.answering_workers() if name.endswith(f"@{socket.gethostname()}")]
    except broker.BrokerDown as error:
        print(f"The broker cannot be reached: {error}")
        return 1
    print(f"Workers that answer on this machine: {len(own)}")
    return 0 if own else 1

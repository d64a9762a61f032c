"""Spoilt documents, units, tables and digital certificates, for as long as you ask, under a cap of 1 GiB.

    .venv/bin/python -m benchmarks.fuzz --seconds 60

Prints each reader's slowest input, and the first seed of each exception that is no refusal.
"""

import argparse
import itertools
import os
import resource
import time
import traceback
from random import Random

import django


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("readers", nargs="*", help="names from tests/fuzzing.py; all by default")
    parser.add_argument("--seconds", type=float, default=60, help="for each reader")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from labsite.common.errors import BAD_INPUT, explain
    from tests.fuzzing import READERS

    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
    faults: dict[str, str] = {}
    print("| Reader | Inputs | Refused | Slowest, s | Its seed |\n|---|--:|--:|--:|--:|")
    for reader in READERS:
        if options.readers and reader.__name__ not in options.readers:
            continue
        end, refused, times = time.monotonic() + options.seconds, 0, []
        for seed in itertools.count(options.first):
            if (start := time.monotonic()) > end:
                break
            try:
                reader(Random(seed))
            except BAD_INPUT as error:
                refused += bool(explain(error))
            except Exception as error:
                place = traceback.format_tb(error.__traceback__)[-1]
                faults.setdefault(place, f"{reader.__name__} {seed}: {traceback.format_exc(-4)[-1500:]}")
            times.append((time.monotonic() - start, seed))
        seconds, seed = max(times)
        print(f"| {reader.__name__} | {len(times)} | {refused} | {seconds:.2f} | {seed} |", flush=True)
    raise SystemExit("\n".join(faults.values()) or 0)


if __name__ == "__main__":
    main()

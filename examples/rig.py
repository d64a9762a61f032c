#!/usr/bin/env python3
"""A rig that calibrates a testing machine, and sends each row of readings as it takes it.

    rig.py MACHINE_SERIAL REFERENCE_SERIAL TEMPERATURE [TEMPERATURE_AT_THE_END] < readings.csv

LABSITE_URL and LABSITE_TOKEN say where and as whom. Put your own hardware into `take_readings`.
"""

import csv
import json
import os
import sys
import time
import uuid
from collections.abc import Iterator
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

TRIES = 8


def take_readings() -> Iterator[dict[str, str]]:
    """As text, so that 2.000 keeps its zeros."""
    yield from csv.DictReader(sys.stdin)


def call(path: str, body: Any = None) -> Any:
    """GET, or POST a body. Every try has the same key, so a lost answer never adds a reading twice."""
    request = Request(
        f"{os.environ['LABSITE_URL'].rstrip('/')}/api/v1/{path}",
        data=None if body is None else json.dumps(body).encode(),
        headers={
            "Authorization": f"Bearer {os.environ['LABSITE_TOKEN']}",
            "Content-Type": "application/json",
            "Idempotency-Key": str(uuid.uuid4()),
        },
    )
    for attempt in range(TRIES):
        wait = 0.25 * 2**attempt
        try:
            with urlopen(request, timeout=60) as response:
                return json.load(response)
        except HTTPError as error:
            if error.code != 429 and error.code < 500:
                sys.exit(f"Labsite refused: {json.load(error)['message']}")
            wait = float(error.headers.get("Retry-After", wait))
        except (OSError, HTTPException) as error:
            print(f"No answer ({error}). Trying again.", file=sys.stderr)
        time.sleep(wait)
    sys.exit(f"Labsite did not answer {TRIES} tries.")


def find(kind: str, serial_number: str) -> int:
    found = call(f"{kind}/?{urlencode({'serial_number': serial_number})}")["results"]
    if len(found) != 1:
        sys.exit(f"{len(found)} {kind} have the serial number {serial_number}. There must be one.")
    return int(found[0]["id"])


def calibrate(machine: str, reference: str, temperature: str, at_the_end: str = "") -> None:
    details = {
        "instrument": find("instruments", machine),
        "reference": find("references", reference),
        "temperature_start": float(temperature),
        "temperature_end": float(at_the_end) if at_the_end else None,
    }
    run = f"runs/{call('runs/', details)['id']}/"
    for row in take_readings():
        for warning in call(f"{run}readings/", row)["warnings"]:
            print(warning, file=sys.stderr)
    result = call(f"{run}result/")
    for warning in result["warnings"] + [
        each["message"] for each in result["outliers"] + result["conditions"]
    ]:
        print(warning, file=sys.stderr)
    print(f"{result['declared']['statement']}, class {result['declared']['class']}")
    print(f"Run {call(f'{run}submit/', {})['id']} waits for review.")


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    calibrate(*sys.argv[1:])

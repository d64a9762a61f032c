"""A made-up lab moves in through the pages of a real server, while a rig goes on posting readings.

    .venv/bin/python -m benchmarks.moving_in

At scale 1 it brings in 200 customers, 5000 instruments and 20 000 earlier calibrations with their PDFs. Each scale has
a new lab, so the time for a row shows whether the cost is in proportion. The peer is Django alone: it validates and
saves the same records in one transaction, with no file to read, no matching and no audit trail. With
LABSITE_TEST_DATABASE_URL, it all runs on PostgreSQL too, with Redis and a worker.
"""

import argparse
import io
import os
import random
import statistics
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from hashlib import sha256
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import lxml.html
import openpyxl

from benchmarks import machine
from benchmarks.issuing import post_readings
from labsite.cli.startup import open_lab
from tests.paths import ROOT
from tests.services.clients import Person
from tests.services.processes import Installation, new_database
from tests.waiting import wait_until

_ZIP_BYTES = 80 * 2**20
Rows = list[dict[str, Any]]


def made_up_lists(scale: float) -> tuple[Rows, Rows, Rows]:
    """Customers, instruments, and four years of calibrations."""
    customers = [
        {"name": f"Works {number}", "number": f"C-{number}", "city": "Bursa", "country": "TR"}
        for number in range(round(200 * scale))
    ]
    instruments = [
        {"customer": customers[number % len(customers)]["name"], "name": "Caliper", "maker": "Mesura"}
        | {"serial_number": f"S-{number}", "unit": "mm", "range_high": 150.0, "interval_months": 12}
        for number in range(round(5000 * scale))
    ]
    calibrations = [
        {"serial_number": instrument["serial_number"], "number": f"{year}-{number:05}", "verdict": "pass"}
        | {"calibrated_on": date(year, 1, 1) + timedelta(days=number % 365)}
        for year in range(2021, 2025)
        for number, instrument in enumerate(instruments)
    ]
    return customers, instruments, calibrations


def workbook(rows: Rows) -> bytes:
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    sheet.append(list(rows[0]))
    for row in rows:
        sheet.append(list(row.values()))
    book.save(file)
    return file.getvalue()


def made_up_pdf(number: str, size: int) -> bytes:
    """Noise, which neither ZIP nor a database can compress."""
    return b"%PDF-1.4\n" + random.Random(number).randbytes(size)


def zip_files(calibrations: Rows, size: int) -> Iterator[bytes]:
    count = _ZIP_BYTES // size
    for start in range(0, len(calibrations), count):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for row in calibrations[start : start + count]:
                archive.writestr(f"{row['number']}.pdf", made_up_pdf(row["number"], size))
        yield file.getvalue()


def bring_in(person: Person, path: str, content: bytes) -> tuple[float, float, set[str]]:
    """The seconds that the preview and the import take, and the percentages that the page showed meanwhile."""
    began = time.perf_counter()
    person.upload(path, content)
    previewed, shown = time.perf_counter(), set()
    address = person.upload(path, content, digest=sha256(content).hexdigest(), save="").headers["HX-Redirect"]
    while percentages := lxml.html.fromstring(person.get(address).text).xpath("//progress/@value"):
        shown.update(percentages)
        time.sleep(0.5)
    return previewed - began, time.perf_counter() - previewed, shown


def django_alone(customers: Rows, instruments: Rows, calibrations: Rows, size: int) -> list[float]:
    """The peer's seconds for each list. It leaves the lab empty."""
    from django.db import transaction

    from labsite.audit.models import StoredFile
    from labsite.equipment.models import Customer, EarlierCalibration, Instrument

    def saved(record: Any) -> Any:
        record.full_clean()
        record.save()
        return record

    with transaction.atomic():
        times = [time.perf_counter()]
        owners = {row["name"]: saved(Customer(**row)) for row in customers}
        times.append(time.perf_counter())
        items = {
            row["serial_number"]: saved(Instrument(**row | {"customer": owners[row["customer"]]}))
            for row in instruments
        }
        times.append(time.perf_counter())
        earlier = []
        for row in map(dict, calibrations):
            earlier.append(saved(EarlierCalibration(instrument=items[row.pop("serial_number")], **row)))
        times.append(time.perf_counter())
        for record in earlier:
            content = made_up_pdf(record.number, size)
            facts = {"name": record.number, "media_type": "application/pdf", "size": len(content)}
            file = saved(StoredFile(**facts, sha256=sha256(content).hexdigest(), content=content))
            record.pdf_id = file.pk
            saved(record)
        times.append(time.perf_counter())
        transaction.set_rollback(True)
    return [end - start for start, end in pairwise(times)]


def measure(lab: Installation, scale: float, size: int) -> None:
    from labsite.accounts.models import Role
    from labsite.accounts.services import create_token
    from labsite.equipment.models import EarlierCalibration, Instrument
    from tests import factories

    factories.make_lab()
    customers, instruments, calibrations = made_up_lists(scale)
    peer = django_alone(customers, instruments, calibrations, size)
    token = create_token(actor=None, user=factories.person(Role.TECHNICIAN), name="Rig")
    run = factories.example_run("frequency", with_readings=False)
    address = lab.serve()[1]
    if lab.has_redis:
        lab.start_worker()
    person = Person(address, "technician", factories.PASSWORD)
    wait_until(lambda: list(lab.folder.glob("data/backups/*.zip")))

    pipe, its_end = get_context("spawn").Pipe()
    rig = get_context("spawn").Process(target=post_readings, args=[address, token, run.pk, its_end])
    rig.start()
    lab.callback(rig.kill)

    def rigs_waits() -> str:
        pipe.send(None)
        waits = [1000 * wait for wait in pipe.recv()]
        return f"{statistics.median(waits):.0f}; {max(waits):.0f}"

    rigs_waits()
    time.sleep(3)
    print(
        "| List | Rows | Preview, s | Import, s | A row, ms | Peer, s | Steps shown | Rig: median; longest, ms |"
    )
    print(f"|---|--:|--:|--:|--:|--:|--:|--:|\n| Nothing | | | | | | | {rigs_waits()} |")
    lists = [
        ("Customers", "/customers/import/", customers, [workbook(customers)]),
        ("Instruments", "/instruments/import/", instruments, [workbook(instruments)]),
        ("Earlier calibrations", "/instruments/import/calibrations/", calibrations, [workbook(calibrations)]),
        ("Their PDFs", "/instruments/import/pdfs/", calibrations, zip_files(calibrations, size)),
    ]
    for (name, path, rows, files), alone in zip(lists, peer, strict=True):
        rigs_waits()
        previews, imports, shown = zip(*(bring_in(person, path, file) for file in files), strict=True)
        times = (
            f"{sum(previews):.1f} | {sum(imports):.1f} | {1000 * sum(imports) / len(rows):.1f} | {alone:.1f}"
        )
        print(f"| {name} | {len(rows)} | {times} | {max(map(len, shown))} | {rigs_waits()} |", flush=True)
    rig.kill()
    assert EarlierCalibration.objects.exclude(pdf=None).count() == len(calibrations)
    assert Instrument.objects.filter(name="Caliper", due_on__year=2025).count() == len(instruments)


def measure_on(postgresql: str | None, scale: float, size: int) -> None:
    print(
        f"\n{'PostgreSQL, Redis and one worker' if postgresql else 'SQLite, without Redis'}, at scale {scale:g}\n"
    )
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database = {"DATABASE_URL": stack.enter_context(new_database(postgresql))} if postgresql else {}
        lab = stack.enter_context(Installation(folder, PYTHONPATH=str(ROOT), **database))
        if postgresql:
            lab.start_redis()
        os.environ.clear()
        os.environ |= lab.environment
        open_lab()
        measure(lab, scale, size)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scales", type=float, nargs="+", default=[0.1, 1])
    parser.add_argument("--pdf-kib", type=int, default=20, help="the size of each PDF")
    arguments = parser.parse_args()
    print(machine.description(), flush=True)
    for postgresql in dict.fromkeys([None, os.environ.get("LABSITE_TEST_DATABASE_URL") or None]):
        for scale in arguments.scales:
            # Django is set up once in a process, and for one database.
            process = get_context("spawn").Process(
                target=measure_on, args=[postgresql, scale, arguments.pdf_kib * 1024]
            )
            process.start()
            process.join()
            if process.exitcode:
                raise SystemExit(1)


if __name__ == "__main__":
    main()

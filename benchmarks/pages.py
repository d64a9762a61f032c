"""The site's pages in a lab with 100 000 runs, the issue of a certificate, and runs with many readings.

    .venv/bin/python -m benchmarks.pages

It makes a scratch lab on SQLite, and asks through Django's whole stack without a socket. Each figure has a
peer from the same run: the least work that could give the same rows, pages or numbers.
"""

import argparse
import io
import os
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any
from unittest import mock

from django.utils import timezone

from benchmarks import machine
from labsite.cli.startup import open_lab

REQUESTS = 60
WORDS = ["Çelik", "Döküm", "Işık", "Tensile", "Compression", "Spring", "Bolt", "Cable", "Concrete", "Textile"]


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def p95(times: list[float]) -> str:
    return f"{1000 * statistics.quantiles(times, n=20)[-1]:.0f} ms"


def fill(count: int) -> None:
    """Copies of the example lab's issued 10 kN run. They bypass the services, which would take an hour."""
    from certificates import register
    from certificates.models import Certificate, Link
    from labsite.audit.models import Entry
    from labsite.common.search import fold
    from labsite.equipment.models import Customer, Instrument, ReferenceCertificate
    from labsite.orders.models import Item, ItemRun, Order

    def copies(original: Any, changes: Iterator[dict[str, Any]]) -> list[Any]:
        model = type(original)
        fields = {field.attname: getattr(original, field.attname) for field in model._meta.concrete_fields}
        fields.pop("id", None)
        return model.objects.bulk_create((model(**fields | change) for change in changes), batch_size=2000)

    def named(number: int, **more: Any) -> dict[str, Any]:
        name = f"{WORDS[number % 10]} {WORDS[number // 10 % 10]} {number}"
        return {"name": name, "search_text": fold(name), **more}

    register.catch_up()
    certificate = Certificate.objects.filter(run__all_sections__procedure="iso7500").earliest("pk")
    run, entry = certificate.run, Entry.objects.first()
    assert entry
    customers = copies(Customer.objects.first(), map(named, range(count // 50)))
    today = timezone.localdate()
    owned = (
        named(n, customer_id=customers[n % len(customers)].pk, due_on=today + timedelta(days=n % 220 - 110))
        for n in range(count // 5)
    )
    instruments = copies(Instrument.objects.first(), owned)
    drafts = {"state": "draft", "frozen_id": None}
    # One draft in fifty lies in the period that is traced.
    earlier = drafts | dict.fromkeys(("calibrated_on", "received_on"), today - timedelta(days=30))
    runs = copies(
        run,
        (
            {
                "instrument_id": instruments[n % len(instruments)].pk,
                **({} if n % 10 else earlier if n % 500 else drafts),
            }
            for n in range(count)
        ),
    )
    section = run.first_section
    sections = copies(section, ({"run_id": copy.pk} for copy in runs))
    copies(section.references.get(), ({"section_id": copy.pk} for copy in sections))
    copies(section.batches.get(), ({"section_id": copy.pk} for copy in sections))
    numbers = ((copy.pk, f"B-{copy.pk}") for copy in runs if copy.frozen_id)
    issued = copies(
        certificate,
        (
            {
                "run_id": pk,
                "number": number,
                "sequence": pk,
                "public_key": number,
                "search_text": named(pk)["search_text"],
            }
            for pk, number in numbers
        ),
    )
    copies(certificate.line, ({"certificate_id": copy.pk} for copy in issued))
    # One certificate in fifty rests on the traced reference, which is given a direction to be traced by.
    ReferenceCertificate.objects.filter(reference__uses__section__run=run).update(direction="tension")
    copies(Link.objects.get(certificate=certificate), ({"certificate_id": copy.pk} for copy in issued[::50]))
    orders = copies(Order.objects.first(), ({} for _ in range(count // 10)))
    pairs = zip(orders, runs[1::10], strict=True)
    returned = (
        {"order_id": order.pk, "instrument_id": copy.instrument_id, "returned_on": today}
        for order, copy in pairs
    )
    items = zip(copies(Item.objects.first(), returned), runs[1::10], strict=True)
    copies(ItemRun.objects.first(), ({"item_id": item.pk, "run_id": copy.pk} for item, copy in items))
    subjects = (copy.pk for copy in runs for _ in range(5))
    history = {"subject_type": "calibrations.run"}
    copies(
        entry,
        (history | {"sequence": n, "hash": str(n), "subject_id": pk} for n, pk in enumerate(subjects, 10**6)),
    )


def pages(client: Any, count: int) -> None:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext
    from django.utils import timezone

    from labsite.calibrations.models import Run

    draw = random.Random(1)
    drafts, approved = (
        list(Run.objects.filter(state=s, pk__gt=20).values_list("pk", flat=True))
        for s in ("draft", "approved")
    )
    traced = Run.objects.get(pk=approved[-1]).first_section.references.get().reference_id
    addresses: dict[str, Callable[[], str]] = {
        "Home, with mail on": lambda: "/",
        "Runs, any page": lambda: f"/runs/?page={draw.randrange(1, count // 50)}",
        "Runs, searched": lambda: f"/runs/?search={draw.choice(WORDS)}+{draw.randrange(100)}",
        "Runs, filtered": lambda: f"/runs/?state=approved&procedure=iso7500&page={draw.randrange(1, 20)}",
        "Certificates, any page": lambda: f"/certificates/?page={draw.randrange(1, count // 60)}",
        "Certificates, searched": lambda: f"/certificates/?search={draw.choice(WORDS)}",
        "Instruments, searched": lambda: f"/instruments/?search={draw.choice(WORDS)}",
        "A draft run's page, first visit": lambda: f"/runs/{draw.choice(drafts)}/",
        "An approved run's page, first visit": lambda: f"/runs/{draw.choice(approved)}/",
        "API: runs, any page": lambda: f"/api/v1/runs/?page={draw.randrange(1, count // 50)}",
        "API: orders, any page": lambda: f"/api/v1/orders/?page={draw.randrange(1, count // 500)}",
        "A trace by direction, of one certificate in fifty": lambda: (
            f"/references/{traced}/impact/?direction=tension&start={timezone.localdate() - timedelta(days=20)}"
        ),
    }
    print(f"| With {count} runs | 95th percentile | Queries |\n|---|---|---|")
    for title, address in addresses.items():
        client.get(address())
        times, queries = [], set()
        for _ in range(REQUESTS):
            with CaptureQueriesContext(connection) as captured:
                start = time.perf_counter()
                response = client.get(address())
                times.append(time.perf_counter() - start)
            assert response.status_code == 200, title
            queries.add(len(captured))
        print(f"| {title} | {p95(times)} | {', '.join(map(str, sorted(queries)))} |")

    def plain_page() -> None:
        rows, start = Run.objects.select_related("instrument__customer"), draw.randrange(count - 50)
        rows.count(), list(rows[start : start + 50])

    times = [seconds(plain_page) for _ in range(REQUESTS)]
    print(f"| Peer: the ORM alone, counting and fetching any 50 runs | {p95(times)} | 2 |")


def issuing(people: dict[str, Any]) -> None:
    from weasyprint import HTML

    from labsite.example import records
    from labsite.presentation.charts.drawing import draw

    whole, printing = [], []
    write_pdf = HTML.write_pdf

    def timed_write(*args: Any, **kwargs: Any) -> Any:
        start = time.perf_counter()
        pdf = write_pdf(*args, **kwargs)
        printing.append(time.perf_counter() - start)
        return pdf

    for _ in range(7):
        run = records.submit(records.add_run("iso7500", **people), manager=people["manager"])
        draw.cache_clear()
        with mock.patch.object(HTML, "write_pdf", timed_write):
            whole.append(seconds(lambda run=run: records.issue(run, manager=people["manager"])))
    print(
        f"\nIssuing the sealed 10 kN certificate: median {statistics.median(whole):.2f} s, longest {max(whole):.2f} s."
    )
    print(f"Peer: WeasyPrint alone, on the same pages: median {statistics.median(printing):.2f} s.")


def many_readings(client: Any, people: dict[str, Any]) -> None:
    import numpy as np

    from labsite.example import records

    draw = random.Random(1)
    tables = {
        "frequency": ("phase", lambda n: f"{n * 1e-11 + draw.gauss(0, 1e-10):.6e}", 100_000),
        "drag-disk-anemometer": (
            "point,V_ref,F,p,t,h",
            lambda n: (
                f"{n % 5},{5 + n % 5},{(5 + n % 5) ** 2 / 50 + draw.gauss(0, 0.005):.3f},920.1,23.0,50.0"
            ),
            10_000,
        ),
    }
    print(
        "\n| Readings | Post as CSV | Run's page, first visit | Again | Peer: numpy.loadtxt |\n|---|---|---|---|---|"
    )
    for key, (header, line, size) in tables.items():
        for rows in (size, 10 * size):
            run = records.add_run(key, **people, with_readings=False)
            text = "\n".join([header, *map(line, range(rows))])
            requests = [
                ("POST", f"/api/v1/runs/{run.pk}/readings/", text),
                *[("GET", run.get_absolute_url(), "")] * 2,
            ]
            times = []
            for method, address, body in requests:
                start = time.perf_counter()
                response = client.generic(method, address, body, "text/csv")
                times.append(time.perf_counter() - start)
                assert response.status_code in (200, 201), response.content[:300]
            assert b"Submit for review" in response.content
            times.append(seconds(lambda text=text: np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)))
            print(f"| {key}, {rows} rows | {' | '.join(f'{time:.2f} s' for time in times)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100_000)
    count = parser.parse_args().runs
    print(machine.description())
    with tempfile.TemporaryDirectory() as folder:
        os.environ["LABSITE_DATA"] = folder
        for name in ("DATABASE_URL", "REDIS_URL", "LABSITE_URL"):
            os.environ.pop(name, None)
        # No mail is sent: nothing is released, and no worker runs.
        os.environ["LABSITE_SMTP_URL"] = "smtp+plain://127.0.0.1"
        open_lab()
        from django.db import transaction
        from django.test import Client

        from labsite.accounts.models import User
        from labsite.example.lab import load_example_lab

        load_example_lab("http://127.0.0.1:8000")
        with transaction.atomic():
            fill(count)
        people = {name: User.objects.get(username=name) for name in ("technician", "manager")}
        client = Client(headers={"Host": "127.0.0.1"})
        client.force_login(people["manager"], "django.contrib.auth.backends.ModelBackend")
        pages(client, count)
        issuing(people)
        many_readings(client, people)


if __name__ == "__main__":
    main()

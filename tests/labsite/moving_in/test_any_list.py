"""Whatever the cells hold, the page answers, stores what it showed, and has nothing to do a second time."""

import csv
import io
import random
import re

import pytest

from labsite.moving_in.lists import PLANS
from labsite.moving_in.models import ListImport

SOUND = {
    "customers": {
        "name": "Works|Mill|WORKS",
        "customer_number": "C-1|C-2|",
        "city": "Lyon|",
        "contact": "Office|",
    },
    "instruments": {
        "customer": "Works|Mill",
        "name": "Ring|Rule",
        "serial_number": "1|2|3|",
        "asset_number": "G|H|",
    },
    "calibrations": {"serial_number": "1|2", "calibrated_on": "2024-05-06|2023-01-02", "number": "K-1|K-2|"},
    "references": {
        "name": "Weight",
        "serial_number": "1|2",
        "number": "M-1",
        "issuer": "Institute",
        "expanded": "0.1",
    }
    | {"calibrated_on": "2024-05-06|2023-01-02", "interval_months": "12"},
    "budget": {"name": "Drift|Scatter", "amount": "0.1|2", "divisor": "2|√3", "sensitivity": "1|-0.5"},
}
ODD = [
    *(
        "0",
        "-1",
        "2",
        "1e308",
        "0e999",
        "-99999999999",
        "1,5",
        "0.25",
        "1 000",
        "∞",
        "√0",
        "5 %",
        "3 mm",
        "1 kN",
    ),
    *(
        "0-10 bar",
        "10-0 °C",
        "2025-01-02",
        "0001-01-01",
        "13/13/13",
        "N/A",
        "#N/A",
        '"',
        "=A1",
        "yes",
        "hurda",
        "pass",
    ),
    *("tension", "g", "<b>", "{0}", "%s", "a@example.org", "x" * 5000, "two\nlines", "\u202eabc", "²", "٣"),
]


def made_up_list(kind, draw):
    names = [
        column.name for column in PLANS[kind].columns if column.name in SOUND[kind] or draw.random() < 0.5
    ]
    file = io.StringIO()
    writer = csv.writer(file, delimiter="\t")
    writer.writerow(names)
    for _ in range(12):
        row = [draw.choice(SOUND[kind].get(name, "").split("|")) for name in names]
        row[draw.randrange(len(row))] = draw.choice(ODD)
        writer.writerow(row)
    return file.getvalue()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", SOUND)
def test_any_list(kind, seed, upload):
    upload("instruments", "Customer,Name,Serial\nWorks,Ring,1\nWorks,Rule,2\n").press_import()
    content, answers = made_up_list(kind, random.Random(seed)), {"skip_faulty": "on", "decimal_mark": "point"}
    page = upload(kind, content, title="Made up").choose(answers)
    shown = [outcome in ("New", "Changed") for outcome in page.outcomes.values()]
    if page.press_import():
        counts = ListImport.objects.first().counts
        assert counts.get("new", 0) + counts.get("changed", 0) == sum(shown)
        # A row that contradicted another may fit what that has stored, so the same rows are skipped.
        answers |= {f"skip-{number}": "on" for number, *_cause in ListImport.objects.first().left_out}
        again = upload(kind, content, title="Made up").choose(answers)
        assert re.search(r"New: \d+. Changed: \d+", again.text)[0] == "New: 0. Changed: 0"

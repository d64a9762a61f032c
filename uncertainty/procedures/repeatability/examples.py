"""The UME handbook's examples of repeated readings."""

from collections.abc import Iterator
from typing import Any

from uncertainty.procedures.examples import HANDBOOK, Printed, Published


def published() -> Iterator[Published]:
    def study(number: int, title: str, method: str, digits: str, **data: Any) -> Published:
        document = {"procedure": "repeatability", "title": title, **data}
        figure = Printed("half-width, 95 %", f"half_widths.{method}", digits)
        return Published(f"{HANDBOOK}, example {number}", document, [figure])

    pooled = [
        {"n": 5, "mean": m, "s": s} for m, s in [(-0.2052, 0.6719), (-0.2232, 0.6395), (0.1030, 1.2168)]
    ]
    yield study(1, "One series", "t", "0.795", series=[[7, 8, 7, 6, 5, 6, 7, 8, 6, 9, 8]])
    yield study(4, "Three pooled series", "t", "0.4970", summaries=pooled)
    yield study(7, "A series with known σ", "z", "0.05", sigma=0.05102, summaries=[{"n": 4, "mean": 24.15}])
    document = {
        "procedure": "repeatability",
        "title": "Half-width from the range of five readings",
        "summaries": [{"n": 5, "mean": 0, "range": 1}],
    }
    yield Published(f"{HANDBOOK}, table 4", document, [Printed("τ, 95 %", "half_widths.range", "0.507")])

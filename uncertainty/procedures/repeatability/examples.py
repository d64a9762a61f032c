"""Published examples of repeated readings."""

from collections.abc import Iterator
from typing import Any

from uncertainty.procedures.examples import HANDBOOK, Printed, Published


def published() -> Iterator[Published]:
    """Yield the handbook's examples, with the figures that it prints."""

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
    means = [172, 116, 13, 144, 106, 31, 60, 125, 163, 41]
    deviations = [60, 77, 111, 101, 67, 93, 80, 73, 88, 86]
    days = [{"n": 5, "mean": mean, "s": s} for mean, s in zip(means, deviations, strict=True)]
    yield Published(
        "JCGM 100:2008, H.5",
        {
            "procedure": "repeatability",
            "title": "A voltage standard on ten days, less 10 V",
            "summaries": days,
        },
        [
            # The source squares standard deviations that it has rounded.
            Printed("F", "anova.F", "2.25", 0.02),
            Printed("u of the mean / µV", "anova.standard_uncertainty", "18"),
        ],
    )

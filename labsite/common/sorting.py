"""What a list's columns are sorted by. Texts sort as they are shown, and empty cells come last."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Case, CharField, F, IntegerField, OrderBy, QuerySet, TextField, Value, When

from labsite.common.search import Folded, fold

Order = str | Callable[[], Sequence[Any]]
"""Fields' paths with spaces between them, or a function that gives paths and expressions."""


def by_label(labels: Mapping[str, Mapping[Any, Any]]) -> Case:
    """For fields whose values are shown as other words: by path, each value's words. The first match counts."""
    words = sorted({fold(str(label)) for of_field in labels.values() for label in of_field.values()} - {""})
    ranks, values = {word: rank for rank, word in enumerate(words)}, defaultdict(list)
    for path, of_field in labels.items():
        for value, label in of_field.items():
            values[path, ranks.get(fold(str(label)))].append(value)
    cases = (When(**{f"{path}__in": found}, then=Value(rank)) for (path, rank), found in values.items())
    # A bare NULL, which no cases would give, is no term to order by.
    return Case(*cases, When(pk__isnull=True, then=0), output_field=IntegerField())


def in_database(records: QuerySet[Any], order: Order, *, descending: bool) -> QuerySet[Any]:
    """Sort records by a column's keys in SQL. Empty values come last."""
    keys = [_key(records, key) for key in (order.split() if isinstance(order, str) else order())]
    terms = [OrderBy(key, descending, nulls_last=True) for key in keys]
    return records.order_by(*terms, "-pk" if descending else "pk")


def in_memory(records: Iterable[Any], value: Callable[[Any], Any], *, descending: bool) -> list[Any]:
    """Sort records by a value that only Python can work out. Empty values come last."""
    cells = [(value(record), record) for record in records]
    filled = [
        (fold(cell) if isinstance(cell, str) else cell, record)
        for cell, record in cells
        if cell not in (None, "")
    ]
    filled.sort(key=lambda pair: (pair[0], pair[1].pk), reverse=descending)
    return [record for _, record in filled] + [record for cell, record in cells if cell in (None, "")]


def _key(records: QuerySet[Any], key: Any) -> Any:
    if not isinstance(key, str):
        return key
    field = F(key).resolve_expression(records.query.clone()).output_field
    if field.choices:
        return by_label({key: dict(field.flatchoices)})
    return Folded(key) if isinstance(field, CharField | TextField) else F(key)

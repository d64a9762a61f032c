"""Searching and sorting that ignore case and accents, alike on SQLite and PostgreSQL."""

import unicodedata
from functools import lru_cache
from typing import Any, ClassVar

from django.db import models
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from uncertainty.text.case import fold_case


def fold(text: str) -> str:
    """İ, I, ı and i become one letter, as do Ş and s, and Ğ and g."""
    if text.isascii():
        return text.lower()
    decomposed = fold_case(unicodedata.normalize("NFKD", text))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


class Folded(models.Func):
    """`fold` in the database, ordered by code point whatever the server's locale. An empty text is NULL."""

    function = "labsite_fold"
    arity = 1
    output_field = models.TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        plain = r"regexp_replace(lower(normalize(%(expressions)s, NFKD)), '[\u0300-\u036f]', '', 'g')"
        template = f"NULLIF(replace(translate({plain}, 'ıς', 'iσ'), 'ß', 'ss'), '') COLLATE \"C\""
        return self.as_sql(compiler, connection, template=template, **context)


@lru_cache(4096)
def _folded_or_null(text: str | None) -> str | None:
    return fold(text) if text else None


@receiver(connection_created)
def _teach_sqlite_to_fold(connection: Any, **signal: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(Folded.function, 1, _folded_or_null, deterministic=True)


def search_words(query: str) -> list[str]:
    """Return the first ten words of a query, folded as the records' texts are."""
    return fold(query).split()[:10]


class Searchable(models.Model):
    """Keeps a folded copy of the fields named in `searched`."""

    searched: ClassVar[tuple[str, ...]] = ()
    search_text = models.TextField(editable=False, blank=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.search_text = fold(" ".join(str(getattr(self, name)) for name in self.searched))
        super().save(*args, **kwargs)

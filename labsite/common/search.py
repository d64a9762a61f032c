"""Search that ignores case and accents, alike on SQLite and PostgreSQL."""

import unicodedata
from typing import Any, ClassVar

from django.db import models


def fold(text: str) -> str:
    """İ, I, ı and i become one letter, as do Ş and s, and Ğ and g."""
    decomposed = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i")
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def search_words(query: str) -> list[str]:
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

import pytest

from labsite.audit.models import Entry
from tests.labsite.moving_in.pages import ImportPage


@pytest.fixture
def upload(signed_in, manager):
    """`upload(kind, content)` is the import page with that file chosen."""
    return lambda kind, content, **beside: ImportPage(signed_in(manager), kind, content, **beside)


@pytest.fixture
def bring_in(upload):
    """Imports a list, and checks that importing it again changes nothing."""

    def bring_in(kind, content, choices=None, **beside):
        page = upload(kind, content, **beside).choose(choices)
        assert page.press_import(), page.text
        entries = Entry.objects.count()
        again = upload(kind, content, **beside).choose(choices)
        assert "New: 0. Changed: 0." in again.text
        assert (again.press_import(), Entry.objects.count()) == (None, entries)
        return page

    return bring_in

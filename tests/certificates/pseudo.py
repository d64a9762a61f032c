"""A stand-in for Turkish that marks every translated phrase and makes it longer, as Turkish is."""

from contextlib import contextmanager
from unittest.mock import patch

from django.utils.translation import trans_real


def _marked(message):
    return "«" + message.rpartition("\x04")[2].replace("ion", "iönşğı") + "»"


@contextmanager
def pseudo_turkish():
    with patch.multiple(
        trans_real.translation("tr"),
        gettext=_marked,
        ngettext=lambda one, many, count: _marked(one if count == 1 else many),
    ):
        yield

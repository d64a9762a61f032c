"""Every error as one shape: a code, a message, and the field, row and column where there are such."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions as rest
from rest_framework.fields import get_error_detail
from rest_framework.response import Response

from labsite.common import disk
from labsite.common.errors import Refusal, explain
from uncertainty.errors import DocumentError
from uncertainty.messages import shorten
from uncertainty.tables.headers import nearest

Fault = dict[str, Any]

_logger = logging.getLogger(__name__)
_WHOLE_RECORD = (django.NON_FIELD_ERRORS, "non_field_errors")
# One code for one fault, whether the engine, Django or the REST framework found it.
_CODES = {"missing_key": "required", "blank": "required", "null": "required", "parse_error": "syntax"}


class ProtocolRefusal(Refusal):
    """A refusal that has an HTTP status of its own."""

    def __init__(self, status: int, message: str, *, code: str, field: str = "") -> None:
        super().__init__(message, code=code, field=field)
        self.status = status


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    """A misspelt key or filter that was ignored would give an answer that only looks right."""
    known = list(known)
    for key in given:
        if key in known:
            continue
        if meant := nearest(key, known):
            message = _("“{key}” is not known here. Did you mean {meant}?")
        elif known:
            message = _("“{key}” is not known here. Remove it, or use one of these: {known}.")
        else:
            message = _("“{key}” is not known here. Remove it.")
        message = message.format(key=shorten(key), meant=meant, known=", ".join(known))
        raise Refusal(message, code="unknown_key", field=shorten(key))


def fault_of(error: Refusal | DocumentError) -> Fault:
    """Return a refusal in the API's shape, with its row, column and section where it has them."""
    row, column = getattr(error, "row", None), getattr(error, "column", None)
    found = fault(error.code, explain(error), error.field) | {"row": row, "column": column}
    if getattr(error, "section", 1) != 1:
        found["section"] = vars(error)["section"]
    if getattr(error, "table", ""):
        found["table"] = vars(error)["table"]
    return found


def fault(code: str, message: str, field: str = "") -> Fault:
    """Return a fault in the API's shape."""
    code = _CODES.get(code, code)
    return {"code": code, "message": message, "field": field or None, "row": None, "column": None}


def error_response(error: Exception, context: dict[str, Any]) -> Response:
    """Answer any exception of an API view with a status and its faults."""
    status, (first, *others) = _faults(error)
    headers = {}
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    if wait := getattr(error, "wait", None):
        headers["Retry-After"] = str(wait)
    return Response({**first, "others": others}, status=status, headers=headers)


def _faults(error: Exception) -> tuple[int, list[Fault]]:
    match error:
        case Refusal() | DocumentError():
            return getattr(error, "status", 400), [fault_of(error)]
        case rest.ValidationError():
            return 400, list(_by_field(error.detail))
        case django.ValidationError():
            return 400, list(_by_field(get_error_detail(error)))
        case Http404():
            return 404, [fault("not_found", _("There is no such record. Look for it in its list."))]
        case django.PermissionDenied():
            return 403, [fault("permission_denied", str(error))]
        case django.SuspiciousOperation():
            return 400, [fault("invalid", _("The request has too many fields or files. Send fewer."))]
        case rest.NotAuthenticated():
            message = _(
                "Send a token in the header “Authorization: Bearer TOKEN”. Make one on your own page."
            )
            return 401, [fault("not_authenticated", message)]
        case rest.APIException(detail=rest.ErrorDetail() as detail):
            return error.status_code, [fault(detail.code or error.default_code, str(detail))]
    if disk.is_the_cause(error):
        _logger.error("The disk is full: %s", error)
        return 507, [fault("disk_full", disk.explanation())]
    _logger.error("A request to the API failed", exc_info=error)
    return 500, [fault("server_error", _("Labsite failed. Its log has the cause. Try again later."))]


def _by_field(detail: Any, path: tuple[str, ...] = ()) -> Iterator[Fault]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _by_field(inner, path if key in _WHOLE_RECORD else (*path, shorten(str(key))))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _by_field(inner, path)
    else:
        field = ".".join(path)
        yield fault(detail.code or "invalid", f"{field}: {detail}" if field else str(detail), field)

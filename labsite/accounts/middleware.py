from django.http import HttpRequest, HttpResponse
from django.utils import translation

from labsite.accounts.models import User
from labsite.common.middleware import View


def user_language(get_response: View) -> View:
    """A person's own choice of language goes before their browser's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if isinstance(request.user, User):
            translation.activate(request.user.language)
        return get_response(request)

    return middleware

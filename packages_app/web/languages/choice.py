"""The languages that a request asks for: the reader's own choice, and then the browser's."""

from typing import Any

from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header

from packages_app.content.languages.tags import LANGUAGE
from packages_app.models import Preferences

# The name of the cookie, and the key in the session.
KEY = "language"
MOST_LANGUAGES = 8
_LONGEST = 80


def chosen_language(request: HttpRequest) -> str:
    """An account's choice comes before that of the browser's last visitor."""
    kept = request.session.get(KEY, "") if request.user.is_authenticated else ""
    tag = kept or request.COOKIES.get(KEY, "")
    return tag.lower() if len(tag) <= _LONGEST and LANGUAGE.fullmatch(tag) else ""


def browser_languages(request: HttpRequest) -> list[str]:
    ranked = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    return [tag for tag, weight in ranked if weight and tag != "*"]


def languages_of(request: HttpRequest) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, [chosen_language(request), *browser_languages(request)])))[:MOST_LANGUAGES]


def recall(request: HttpRequest, user: Any, **signal: object) -> None:
    """At login, so that no page needs a query for it."""
    if tag := Preferences.objects.filter(user=user).values_list("language", flat=True).first():
        request.session[KEY] = tag

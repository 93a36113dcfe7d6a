"""Reading the wiki in an organisation's words. The choice is kept in a cookie, so a visitor can make it too."""

from urllib.parse import quote, unquote

from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.reading.terms.words import in_words_of, organisations
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import go_back, next_address, use_gate, view

COOKIE = "words"
_A_YEAR = 365 * 24 * 3600


def reading_as(request: HttpRequest) -> str:
    return unquote(request.COOKIES.get(COOKIE, ""))


def in_own_words(request: HttpRequest, gate: Gate) -> Gate:
    organisation = reading_as(request)
    return use_gate(request, in_words_of(gate, organisation)) if organisation else gate


@view
def choose(request: HttpRequest, gate: Gate) -> HttpResponse:
    known = organisations(gate.packages())
    if request.method != "POST":
        chosen = reading_as(request) if reading_as(request) in known else ""
        return render(request, "words.html", {"organisations": known, "chosen": chosen, "next": next_address(request)})
    response = go_back(request, address("words"))
    if (chosen := request.POST.get("organisation", "")) in known:
        response.set_cookie(COOKIE, quote(chosen), _A_YEAR, secure=request.is_secure(), httponly=True, samesite="Lax")
    else:
        response.delete_cookie(COOKIE, samesite="Lax")
    return response

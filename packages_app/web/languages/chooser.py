"""The page on which a reader chooses a language. A cookie keeps it, and for those who are logged in, the account."""

from django import forms
from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.actions.languages.reader_language import keep_language
from packages_app.content.languages.tags import name_of
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import go_back, next_address, posted, view
from packages_app.web.languages.choice import KEY, MOST_LANGUAGES, browser_languages, chosen_language
from packages_app.web.languages.picker import LanguageField

_A_YEAR = 365 * 24 * 3600


class LanguageForm(forms.Form):
    language = LanguageField(
        required=False, help_text="A name such as German or Deutsch, or a tag such as de. Empty to follow your browser."
    )


def _came_from(request: HttpRequest) -> str:
    site, referrer = request.build_absolute_uri("/"), request.headers.get("Referer", "")
    return next_address(request) or (referrer[len(site) - 1 :] if referrer.startswith(site) else "")


@view
def choose(request: HttpRequest, gate: Gate) -> HttpResponse:
    form = LanguageForm(posted(request), initial={"language": chosen_language(request)})
    if not form.is_valid():
        asked = list(map(name_of, browser_languages(request)[:MOST_LANGUAGES]))
        return render(request, "languages/choose.html", {"form": form, "asked": asked, "next": _came_from(request)})
    tag, response = form.cleaned_data["language"], go_back(request, address("language"))
    if gate.user:
        keep_language(gate, tag)
        request.session[KEY] = tag
    if tag:
        response.set_cookie(KEY, tag, _A_YEAR, secure=request.is_secure(), httponly=True, samesite="Lax")
    else:
        response.delete_cookie(KEY, samesite="Lax")
    return response

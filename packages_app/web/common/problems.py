"""Pages for the errors that Django finds before a view runs."""

import sys

from django.conf import settings
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from packages_app.errors import OUTAGE, OUTAGES
from packages_app.web.common.rendering import render
from packages_app.web.common.views import problem
from packages_app.web.publishing.iris import own_iri


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return own_iri(request) or problem(request, 404, "Not found", "There is no page at this address.")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A form outlives its token when its author logs in or out in another tab. What they typed is handed back."""
    return render(request, "stale_form.html", status=403)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "The request can't be read."
    if isinstance(exception, DisallowedHost):
        message = "The site doesn't answer to this host name. Its admin can add the name to WIKINT_HOSTS."
    elif isinstance(exception, RequestDataTooBig):
        message = "The form is larger than 20 MB. Upload a file instead."
    elif isinstance(exception, TooManyFilesSent):
        most = settings.DATA_UPLOAD_MAX_NUMBER_FILES
        message = f"A form may have {most:,} files. Go back, and choose their folder or a zip of them instead."
    elif isinstance(exception, TooManyFieldsSent):
        message = f"A form may have {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields. Edit a large page as a script."
    return _bare_page(400, "Bad request", message)


def server_error(request: HttpRequest) -> HttpResponse:
    if isinstance(sys.exception(), OUTAGES):
        return _bare_page(503, "The site is out of order", f"{OUTAGE} Go back to keep what you typed.")
    return _bare_page(500, "Something went wrong", "The cause is in the site's log. Go back to keep what you typed.")


def _bare_page(status: int, title: str, message: str) -> HttpResponse:
    # Rendered without the request, since the session or the database may be what failed.
    return HttpResponse(render_to_string("problem.html", {"title": title, "message": message}), status=status)

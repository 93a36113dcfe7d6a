"""Handing out a file, with a validator."""

import posixpath

from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header

from packages_app.reasoning.downloads.builds import ReadyFile

_STREAMED_FROM = 2**20


def send_file(request: HttpRequest, file: ReadyFile, media_type: str, *, attachment: bool = True) -> HttpResponseBase:
    """A cache must ask each time, since a term in the file may have been hidden."""
    tag = f'"{file.digest[:32]}"'
    response: HttpResponseBase | None = get_conditional_response(request, tag)
    if response is None:
        if request.method == "HEAD":
            response = HttpResponse(content_type=media_type)
        elif file.size < _STREAMED_FROM:
            response = HttpResponse(file.read(), content_type=media_type)
        else:
            response = FileResponse(file.open(), content_type=media_type)
        response["Content-Length"] = file.size
        response["Content-Disposition"] = content_disposition_header(attachment, posixpath.basename(file.name)) or ""
    response["ETag"], response["Cache-Control"] = tag, "private, no-cache"
    return response

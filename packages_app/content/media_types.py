"""Choosing among media types by a request's Accept header."""

import re
from collections.abc import Sequence
from urllib.request import parse_http_list

from django.http import HttpRequest

_QUOTED = re.compile(r'"[^"]*"')
_QUALITY = re.compile(r";\s*q\s*=\s*(0?\.\d+|0\.?)\s*(;|$)")


def preferred_type(request: HttpRequest, offered: Sequence[str]) -> str | None:
    """By the quality of the most specific range that has each (RFC 9110, 12.5.1); then as asked; then as offered.

    Django's own choice takes a type with a parameter, such as a charset or a profile, for another than the bare one,
    and lets `*/*` bring back a type that `q=0` refuses.
    """
    ranges: dict[str, tuple[float, int]] = {}
    for place, asked in enumerate(parse_http_list(request.headers.get("Accept", "*/*").lower())):
        quality = _QUALITY.search(_QUOTED.sub("", asked))
        name = asked.partition(";")[0].strip()
        ranges[name] = max(ranges.get(name, (0.0, -place)), (float(quality[1]) if quality else 1.0, -place))

    def rank(media_type: str) -> tuple[float, int, int]:
        for specificity, name in ((2, media_type), (1, f"{media_type.partition('/')[0]}/*"), (0, "*/*")):
            if name in ranges:
                return ranges[name][0], specificity, ranges[name][1]
        return 0, 0, 0

    return max((each for each in offered if rank(each)[0]), key=rank, default=None)

"""URIs (section 8.6). A result is an xsd:anyURI when an argument is one, and otherwise a string, as in Openllet."""

import re
from typing import Any
from urllib.parse import urljoin

from reasoner.swrl.builtins.signatures import composite, function
from reasoner.swrl.builtins.values import Uri, WrongType, is_number, text, whole

# RFC 3986, appendix B, with the port taken off the authority.
_PARTS = re.compile(
    r"(?:([^:/?#]+):)?(?://([^/?#]*?)(?::([0-9]*))?(?=[/?#]|\Z))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?", re.DOTALL
)


def _typed(uri: str, *arguments: Any) -> str:
    return Uri(uri) if any(isinstance(argument, Uri) for argument in arguments) else uri


def _resolve(reference: Any, base: Any) -> str:
    """A base that ends in # is a namespace, to which a bare name is appended."""
    if text(base).endswith("#") and not re.search("[:/?#]", text(reference)):
        return _typed(text(base) + text(reference), reference, base)
    try:
        return _typed(urljoin(text(base), text(reference)), reference, base)
    except ValueError:
        raise WrongType from None


def _join(*parts: Any) -> str:
    scheme, host, port, path, query, fragment = (
        str(whole(part)) if place == 2 and is_number(part) else text(part) for place, part in enumerate(parts)
    )
    authority = host and f"//{host}{port and ':' + port}{'/' * (path[:1] not in '/')}"
    return _typed(
        f"{scheme and scheme + ':'}{authority}{path}{query and '?' + query}{fragment and '#' + fragment}", *parts
    )


def _split(uri: Any) -> list[str]:
    if not (match := _PARTS.fullmatch(text(uri))):
        raise WrongType
    return list(match.groups(""))


def _consists_of(uri: Any, *parts: Any) -> bool:
    return _split(uri) == _split(_join(*parts))


BUILT_INS = {
    "resolveURI": function(_resolve, 3, 3),
    "anyURI": composite(_join, _split, 7, 7)._replace(test=_consists_of),
}

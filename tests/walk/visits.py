"""The requests that an area of the site lists, for the walk that looks for hidden terms.

A module in `areas/` has `visits(site)`, which yields `get`, `post` and `rpc`. It may have `plant(site)` too, to add
things of its own that mention the secret. `site` comes from `tests.support.secrets`.

A visit is made once for each value of `{package}`, `{origin}`, `{term}`, `{job}` and `{change}` in its path or fields.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import product

from packages_app.models import Change, Job
from tests.support.secrets import SECRET
from tests.support.wiki import iri

ASPIRIN, PILL, POISON = map(iri, ("lab:Aspirin", "clinic:Pill", "lab:Poison"))


@dataclass(frozen=True)
class Visit:
    method: str
    # A path, perhaps with a query, or the name of an RPC method.
    target: str
    fields: dict
    headers: dict = field(default_factory=dict)

    def reworded(self, change):
        return replace(self, target=change(self.target), fields=_reworded(self.fields, change))

    def __str__(self):
        return f"{self.method} {self.target} {self.fields or ''} {self.headers or ''}"


def get(path, /, headers=None, **query):
    return Visit("GET", path, query, headers or {})


def post(path, /, headers=None, **fields):
    """A field may be a file, as `(name, bytes)`."""
    return Visit("POST", path, fields, headers or {})


def post_json(path, body, /, headers=None):
    """With the viewer's token, where the others come with a cookie."""
    return Visit("JSON", path, body, headers or {})


def rpc(method, /, **parameters):
    return Visit("RPC", method, parameters)


def expanded(visit):
    values = {
        "package": lambda: ["lab", "clinic"],
        "origin": lambda: ["p/lab", "o/clinic"],
        "term": lambda: [ASPIRIN, POISON, PILL, SECRET],
        "job": lambda: Job.objects.values_list("pk", flat=True),
        "change": lambda: Change.objects.exclude(number=None).values_list("number", flat=True),
    }
    names = [name for name in values if f"{{{name}}}" in str(visit)]
    for chosen in product(*(values[name]() for name in names)):
        given = dict(zip(names, map(str, chosen), strict=True))
        filled = visit.reworded(lambda text, given=given: re.sub(r"\{(\w+)\}", lambda m: given.get(m[1], m[0]), text))
        # `#` would end the address.
        yield replace(filled, target=filled.target.replace("#", "%23"))


def _reworded(value, change):
    if isinstance(value, str):
        return change(value)
    if isinstance(value, bytes):
        return change(value.decode("latin-1")).encode("latin-1")
    if isinstance(value, dict):
        return {key: _reworded(each, change) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_reworded(each, change) for each in value)
    return value

"""The rules that make w3id.org and the OBO PURL service lead a package's IRIs to this site."""

import posixpath
import re
from typing import NamedTuple

import yaml
from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.reading.publishing.resolution import terms_under
from packages_app.web.common.addresses import site_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import view
from reasoner.owl.vocabulary import OBO
from reasoner.syntax import Format

# Only plain names, since the rules are another server's configuration.
_W3ID = re.compile(r"https?://w3id\.org/((?:[A-Za-z0-9_~-][A-Za-z0-9_.~-]*/)*[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)[/#]?")
_ID_SPACE = re.compile(re.escape(OBO) + "([A-Za-z][A-Za-z0-9_]+)_")
_WEB = re.compile(r"https?://([^/#?]+)")


class RuleFile(NamedTuple):
    """Text for a file in a service's repository. `is_part`: it is to be added to what the file has."""

    path: str
    text: str
    is_part: bool = False


def w3id_rules(package: Package, site: str) -> list[RuleFile]:
    """For the folder that holds both its IRI and its namespace, or else for each one's."""
    # A namespace such as `…/zoo/ZOO_`, and the name of a file, are no folders.
    iris = package.iri, re.sub("[^/#]+$", "", package.namespace)
    paths = [match[1] for iri in iris if (match := _W3ID.fullmatch(iri))]
    found = [posixpath.dirname(path) or path if Format.named_by(path) else path for path in paths]
    folders = sorted({each for each in found if not any(each.startswith(f"{other}/") for other in found)})
    template = (
        "# https://w3id.org/{folder}\n"
        "# Contact: (the name and the GitHub account of whoever keeps this up)\n"
        "RewriteEngine on\n"
        "RewriteRule ^(.*)$ {site}/id/w3id.org/{folder}/$1 [R=303,L]\n"
    )
    return [RuleFile(f"{folder}/.htaccess", template.format(folder=folder, site=site)) for folder in folders]


def obo_rules(package: Package, site: str, example: str | None) -> list[RuleFile]:
    """`example` is the IRI of one of its terms, with which the service tests the rule."""
    if not (match := _ID_SPACE.fullmatch(package.namespace)):
        return []
    space, name, there = match[1], match[1].lower(), f"{site}/id/{OBO.removeprefix('http://')}"
    project = {
        "idspace": space,
        "base_url": f"/obo/{name}",
        "base_redirect": f"{site}/p/{package.name}/",
        "products": [{f"{name}.{ending}": f"{there}{name}.{ending}"} for ending in ("owl", "obo", "json")],
        "term_browser": "custom",
        "entries": [{"prefix": "/", "replacement": f"{there}{name}/"}],
    }
    terms: dict[str, object] = {"regex": rf"^/obo/{space}_(\d+)$", "replacement": f"{there}{space}_$1"}
    terms["status"] = "see other"
    if example and re.fullmatch("[0-9]+", example.removeprefix(package.namespace)):
        terms["tests"] = [{"from": f"/{example.removeprefix(OBO)}", "to": there + example.removeprefix(OBO)}]
    return [
        RuleFile(f"config/{name}.yml", yaml.safe_dump(project, sort_keys=False, width=1000)),
        RuleFile(
            "config/obo.yml", f"# Terms for {space}\n{yaml.safe_dump([terms], sort_keys=False, width=1000)}", True
        ),
    ]


@view
def publishing_page(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    site, namespace = site_address(request, ""), package.namespace or package.iri
    first = terms_under(gate, package, namespace, 20).items if namespace else []
    example = next((term.iri for term in first if not term.deprecated), None)
    host = match[1] if (match := _WEB.match(namespace)) else ""
    context = {
        "namespace": namespace,
        "example": example,
        "host": host,
        "is_here": host in (request.get_host(), site.partition("://")[2]),
        "here": f"{site}/id/{(example or namespace).partition('://')[2]}",
        "target": f"{site}/id/{host}/",
        "w3id": w3id_rules(package, site),
        "obo": obo_rules(package, site, example),
        "is_public": package.readers == Package.Readers.ANYONE,
    }
    return render(request, "publishing/publishing.html", context)

"""Naming a snapshot of an ontology, after a check for conflicts."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from django.conf import settings
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.actions.commit.transactions import check_absolute, check_name, record, writing
from packages_app.actions.packages.house_rules import run_rules
from packages_app.actions.packages.ontologies import create_ontology
from packages_app.actions.releases.tag_request import request_tag, require_taggable
from packages_app.content.summary import storable
from packages_app.errors import CheckFailed, EditConflict, Forbidden, Invalid
from packages_app.models import Ontology, Origin, Package, Release, Role
from packages_app.reading.files.export import layout, ontologies_led_by, own_packages
from packages_app.reading.projects.sources import config_of
from packages_app.reasoning.checks.house_rules import Occasion
from packages_app.reasoning.inferences.parents import classification_now, inferences_of, was_stopped
from packages_app.storage.pages import store
from reasoner.limits import Budget, Limits
from reasoner.owl.vocabulary import OBO

PLACEHOLDERS = ("iri", "ontology", "name", "date")
MAX_DESCRIPTION = 10_000
_OBO_ONTOLOGY = re.compile(re.escape(OBO) + r"([\w-]+)\.owl")


@dataclass(frozen=True)
class Proposed:
    """An empty `pattern` is the last release's. `despite`: even with empty classes, or a check that didn't end.

    `tag`: its files are also to be committed and tagged in the linked repository.
    """

    name: str
    pattern: str = ""
    description: str = ""
    despite: bool = False
    tag: bool = False


def may_release(gate: Gate, origin: Origin) -> bool:
    if isinstance(origin, Package):
        return gate.may_manage(origin)
    main = _main(gate, origin)
    return gate.may_manage_ontology(origin) or (gate.may_manage(main) and _is_the_packages_own(origin, main))


def released_ontology(gate: Gate, origin: Origin) -> Ontology | None:
    """A package is released through the ontology that it leads: the one of its name, or else the oldest."""
    if isinstance(origin, Ontology):
        return origin
    led = [each for each in ontologies_led_by(gate, origin) if _is_the_packages_own(each, origin)]
    return min(led, key=lambda each: (each.name != origin.name, each.pk), default=None)


def _is_the_packages_own(ontology: Ontology, package: Package) -> bool:
    """Anybody may assemble an ontology that starts with somebody else's package."""
    return ontology.owner is None or Gate.of(ontology.owner).may_manage(package)


def default_pattern(gate: Gate, origin: Origin) -> str:
    ontology = released_ontology(gate, origin)
    if ontology and (last := Release.objects.filter(ontology=ontology).order_by("-pk").values_list("pattern").first()):
        return last[0]
    if config := config_of(gate, _main(gate, origin)):
        return f"{config.address}/releases/{{name}}/{config.id}.owl"
    iri = _main(gate, origin).iri
    if match := _OBO_ONTOLOGY.fullmatch(iri):
        return f"{OBO}{match[1]}/releases/{{name}}/{match[1]}.owl"
    if iri:
        return "{iri}/{name}"
    return (
        f"{settings.WIKINT_URL}/releases/{{ontology}}/{{name}}"
        if settings.WIKINT_URL
        else "urn:wikint:release:{ontology}:{name}"
    )


def prepare_release(gate: Gate, origin: Origin, proposed: Proposed) -> Ontology:
    """All that can be checked without the reasoner. A package that leads no ontology gets one of its name."""
    with writing():
        ontology = released_ontology(gate, origin)
        if ontology is None:
            assert isinstance(origin, Package)
            ontology = create_ontology(gate, origin.name, [gate.require(origin, Role.MANAGER)])
        _version_iri(gate, gate.ontology(ontology.name), proposed)
        if proposed.tag:
            require_taggable(gate, ontology.package_ids, proposed.name)
        return ontology


class Released(NamedTuple):
    release: Release
    # From house rules that only warn.
    warnings: list[str]


def make_release(
    gate: Gate,
    ontology: Ontology,
    proposed: Proposed,
    limits: Limits | None = None,
    on_publish: Callable[[Released], None] | None = None,
) -> Released:
    """If the axioms are edited during the check, the release is of the ontology as it was checked."""
    prepare_release(gate, ontology, proposed)
    classification = classification_now(gate, ontology, limits or Limits())
    inferences = inferences_of(classification)
    if not proposed.despite:
        if inferences.unsatisfiable:
            raise CheckFailed("Some classes can have no member. The Reasoner page lists them, and says why.")
        if was_stopped(classification):
            raise CheckFailed("The check for conflicts reached a limit on time or memory before its end.")
    own = [gate.graph.packages[pk] for pk in own_packages(gate, ontology.package_ids, classification.at)]
    broken = run_rules(gate, filter(gate.may_read, own), Budget(limits).left, Occasion.RELEASE)
    if errors := [breach.message for breach in broken if breach.is_error]:
        raise CheckFailed(f"A house rule forbids this release. {' '.join(errors)}")
    with writing():
        ontology = gate.ontology(ontology.name)
        pattern, version_iri = _version_iri(gate, ontology, proposed)
        if ontology.logic_changed > classification.at:
            raise EditConflict("The ontology's list of packages was changed during the check. Try again.")
        at = (
            store.newest_change() if classification.at >= last_logic_change(gate.graph, ontology) else classification.at
        )
        files, catalogs, uploads = layout(gate, gate.graph.granted(ontology.package_ids, at), at)
        release = Release.objects.create(
            ontology=ontology,
            ontology_name=ontology.name,
            name=proposed.name,
            previous=Release.objects.filter(ontology=ontology).only("pk").order_by("-pk").first(),
            pattern=pattern,
            version_iri=version_iri,
            description=storable(proposed.description.strip()),
            author=gate.user,
            at=at,
            package_ids=ontology.package_ids,
            own_ids=own_packages(gate, ontology.package_ids, at),
            files=files,
            catalogs=catalogs,
            uploads=uploads,
            parents=inferences.parents,
            unsatisfiable=inferences.unsatisfiable,
            complete=inferences.complete,
            from_constraints=inferences.from_constraints,
        )
        record(gate, "release made", _main(gate, ontology), detail=f"{ontology.name} {release.name}")
        if proposed.tag:
            request_tag(gate, release, start=gate.user is not None)
        made = Released(release, [breach.message for breach in broken])
        if on_publish:
            on_publish(made)
        return made


def _main(gate: Gate, origin: Origin) -> Package:
    return gate.graph.packages[gate.scope(origin).roots[0]]


def _version_iri(gate: Gate, ontology: Ontology, proposed: Proposed) -> tuple[str, str]:
    """The pattern and the IRI that it gives, if the viewer may make this release."""
    gate.require_writer()
    if not may_release(gate, ontology):
        raise Forbidden(f"Only an admin or a manager of {ontology.name} may release it.")
    earlier = Release.objects.filter(ontology=ontology) | Release.objects.filter(ontology_name=ontology.name)
    if earlier.filter(name=check_name(proposed.name)).exists():
        raise Invalid(f"There is a release called {proposed.name}, and a release never changes. Choose another name.")
    if len(proposed.description) > MAX_DESCRIPTION:
        raise Invalid(f"A description may have up to {MAX_DESCRIPTION:,} characters.")
    pattern = proposed.pattern.strip() or default_pattern(gate, ontology)
    parts = (
        _main(gate, ontology).iri.rstrip("#/"),
        quote(ontology.name),
        quote(proposed.name),
        str(timezone.localdate()),
    )
    values = dict(zip(PLACEHOLDERS, parts, strict=True))
    iri = re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], match[0]), pattern)
    if "{" in iri or "}" in iri:
        raise Invalid(f"A pattern may use {', '.join(f'{{{name}}}' for name in PLACEHOLDERS)}.")
    if earlier.filter(version_iri=check_absolute(iri)).exists():
        raise Invalid(f"An earlier release has the version IRI <{iri}>. Put {{name}} in the pattern.")
    return pattern, iri

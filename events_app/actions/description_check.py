"""Checking a description when its page is saved, in whichever editor."""

from collections.abc import Sequence
from typing import get_args

from django.conf import settings
from django.contrib.auth.models import Group
from msgspec.structs import replace

from events_app.language import programs, values
from events_app.language import vocabulary as v
from events_app.language.checks import check_flow, check_steps, parts_in_order
from events_app.language.parser import read_program
from events_app.language.programs import Program, steps_in
from events_app.reading.catalogue import EventCatalogue
from events_app.reading.descriptions import Description, resolver
from events_app.reading.partners import webhook_for
from packages_app.actions.pages.page_edit import Places, Revision
from packages_app.content.lines import Line
from packages_app.content.summary import storable
from packages_app.errors import CheckFailed
from packages_app.models import Kind
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.ancestry import ancestry
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.loading.loader import Loader, raise_if_stopped
from packages_app.storage.accounts.names import account_named
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import Limits, owl
from reasoner.errors import InputError, Stopped

_NAMING_CLASSES = (v.NEEDS, v.GIVES, v.CARRIES, v.MAY_CARRY, v.TRIGGERED_BY, v.MAY_RECEIVE)
_CHOICES = {v.KIND: get_args(v.PageKind), v.SHARED: ("true", "false"), v.VALUE_TYPE: tuple(values.TYPES)}


def check_description(opened: Revision, lines: Sequence[Line], names: WikiNames, places: Places) -> Sequence[Line]:
    """A rule's text is stored with full IRIs, so that hiding and renaming see its terms."""
    own, before = _described(opened.term, lines), _described(opened.term, opened.shown)
    for line in (line for line in own if line not in before):
        if cause := _fault(line, names) or _unknown_holder(line) or _no_event_type(opened, line, names):
            row, column = places.get(line, (None, None))
            raise InputError(cause, line=row, column=column)
    texts = [line for line in own if line.property.iri == v.DOES]
    if not texts or set(own) == set(before):
        return lines
    if len(texts) > 1:
        raise InputError("a rule has one wikint:does", line=places.get(texts[1], (None, None))[0])
    [text] = texts
    assert isinstance(text.value, owl.Literal)
    try:
        program = _checked(opened, Description(opened.term).take(lines), text.value.lexical, names)
    except InputError as error:
        raise InputError(error.cause, source="The rule's text", line=error.line, column=error.column) from None
    respelled = replace(text, value=owl.Literal(program.with_full_iris()))
    return [respelled if line == text else line for line in lines]


def _described(term: str, lines: Sequence[Line]) -> list[owl.AnnotationAssertion]:
    said = (line for line in lines if isinstance(line, owl.AnnotationAssertion) and line.subject == owl.IRI(term))
    return [line for line in said if line.property.iri in v.PROPERTIES]


def _fault(line: owl.AnnotationAssertion, names: WikiNames) -> str:
    prop, value = line.property.iri, line.value
    name = prop.replace(owl.vocabulary.WIKINT, "wikint:")
    if prop in _NAMING_CLASSES:
        found = names.describe([value.iri]).get(value.iri) if isinstance(value, owl.IRI) else None
        return "" if found and owl.Class in found.kinds else f"{name} takes a class of this package or of an import"
    if prop in _CHOICES:
        given = getattr(value, "iri", None) or getattr(value, "lexical", None)
        choices = ", ".join(each.replace(owl.vocabulary.XSD, "xsd:") for each in _CHOICES[prop])
        return "" if given in _CHOICES[prop] else f"{name} is one of: {choices}"
    return "" if isinstance(value, owl.Literal) else f"{name} takes a text in double quotes"


def _unknown_holder(line: owl.AnnotationAssertion) -> str:
    if line.property.iri != v.HELD_BY or not isinstance(line.value, owl.Literal):
        return ""
    name = storable(line.value.lexical)
    user = account_named(name)
    if (user and user.username == name) or Group.objects.filter(name=name).exists():
        return ""
    return f"no user or group is called '{name}'" + (f". Did you mean '{user.username}'?" if user else "")


def _no_event_type(opened: Revision, line: owl.AnnotationAssertion, names: WikiNames) -> str:
    """A class above an event type counts too, since it stands for all those below it."""
    if line.property.iri not in (v.TRIGGERED_BY, v.MAY_RECEIVE) or not isinstance(line.value, owl.IRI):
        return ""
    gate, wanted = names.gate, line.value.iri
    scope, overlay = gate.scope(opened.package), overlay_of(gate)
    proposed = map(UnfilteredPage.of, overlay.stored(page for page in overlay.pages if page[0] in scope.shown))
    pages = EventCatalogue(opened.package, scope.shown).using(v.KIND)
    pages += [Description(page.iri).take(page.lines) for page in proposed]
    types = set(scope.hidden.visible(page.iri for page in pages if "event type" in page.said[v.KIND]))
    if wanted in types or not types.isdisjoint(ancestry(gate, opened.package, [wanted]).parents):
        return ""
    above = _above(opened, {wanted, *types})
    if types.isdisjoint(above[wanted]) and not any(wanted in above[each] for each in types):
        return f"'{names.term(wanted).label}' is no event type"
    return ""


def _checked(opened: Revision, rule: Description, text: str, names: WikiNames) -> Program:
    gate, package = names.gate, opened.package
    program, catalogue = read_program(text, resolver(names)), EventCatalogue(package, gate.scope(package).shown)

    def label(iri: str) -> str:
        return names.term(iri).label

    def page(iri: str) -> Description:
        """As the author sees it, within their proposal if they work in one."""
        proposed = list(map(UnfilteredPage.of, overlay_of(gate).stored([(package.pk, iri)])))
        is_seen = names.term(iri).kinds != Kind(0)
        return Description(iri).take(proposed[0].lines) if proposed else catalogue[iri] if is_seen else Description(iri)

    if program.kind == "structure":
        parts = {iri: page(iri) for iri in parts_in_order(program.connectors, label)}
        for iri, part in parts.items():
            line = next(each.line for each in program.connectors if iri in (*each.sources, *each.targets))
            if iri == opened.term or not part.is_rule or gate.hidden(package.pk).hides(part.face):
                raise InputError(f"'{label(iri)}' is no other rule of this site", line=line)
            if any(each.split()[:1] == ["structure"] for each in part.said[v.DOES]):
                raise InputError(f"'{label(iri)}' is a structure, which can't be part of another", line=line)
        above = _above(opened, {iri for each in (rule, *parts.values()) for iri in (*each.needs, *each.gives)})
        check_flow(program, rule, parts, above.__getitem__, label)
        return program
    check_steps(program, rule, label)
    for step in steps_in(program.body):
        if isinstance(step, programs.Notify | programs.Ask) and "role" not in page(step.role).said[v.KIND]:
            raise InputError(f"'{label(step.role)}' is no role", line=step.line)
        if isinstance(step, programs.Call) and not webhook_for(gate, package, step.webhook):
            cause = f"no admin has registered a webhook of this name for {package.name}"
            raise InputError(cause, line=step.line)
        if isinstance(step, programs.Post):
            _check_post(opened, step, catalogue, names)
    return program


def _check_post(opened: Revision, step: programs.Post, catalogue: EventCatalogue, names: WikiNames) -> None:
    above = _above(opened, {step.event_type, *(iri for iri, _ in step.data)})
    hidden, label = names.gate.hidden(opened.package.pk), names.term(step.event_type).label
    types = catalogue.describe(hidden.visible(above[step.event_type]))
    if not any("event type" in each.said[v.KIND] for each in types):
        raise InputError(f"'{label}' is no event type", line=step.line)
    required, optional = (
        set(hidden.visible(iri for each in types for iri in each.said[p])) for p in (v.CARRIES, v.MAY_CARRY)
    )
    for iri, _ in step.data:
        if above[iri].isdisjoint(required | optional):
            raise InputError(f"'{label}' doesn't take '{names.term(iri).label}'", line=step.line)
    if lacking := required.difference(*(above[iri] for iri, _ in step.data)):
        raise InputError(f"'{label}' needs a value for '{names.term(min(lacking)).label}'", line=step.line)


def _above(opened: Revision, iris: set[str]) -> dict[str, set[str]]:
    """From their module, so that a save never waits for a whole classification."""
    classes, limits = [owl.Class(iri) for iri in sorted(iris)], Limits(settings.WIKINT_CHECK_SECONDS)
    try:
        loader = Loader.of(opened.package, limits)
        found = loader.module(classes, []).reasoner.classify(limits=loader.limits())
        raise_if_stopped(found)
    except Stopped as stop:
        raise CheckFailed(f"The rule couldn't be checked: {stop}.") from None
    everything = {owl.THING.iri, *(each.iri for each in found.universal)}
    return {
        term.iri: {term.iri, *everything, *(each.iri for each in found.ancestors.get(term, ()))} for term in classes
    }

"""Extracting one of a project's imports anew, from its source on this site."""

import io
import posixpath

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.actions.borrowing.extracts import SECONDS, lendable
from packages_app.actions.commit.transactions import writing
from packages_app.actions.files.file_jobs import start_preview
from packages_app.actions.files.file_update import check_updatable
from packages_app.content.conventions import DCTERMS
from packages_app.content.lines import Identifier, Line, Prefix, ontology_of
from packages_app.content.mentions import terms_in
from packages_app.errors import Invalid
from packages_app.models import Import, Job, Package
from packages_app.reading.files.export import package_lines, snapshot_of
from packages_app.reading.projects.extracts import imports_of
from packages_app.reading.projects.projects import project_of
from packages_app.reasoning.borrowing.copies import extract_of
from packages_app.storage.terms.mentions import known
from reasoner import owl, syntax
from reasoner.errors import Stopped
from reasoner.limits import Limits
from reasoner.owl.vocabulary import is_built_in
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.saving import packed

_SOURCE = owl.AnnotationProperty(DCTERMS + "source")


def start_refresh(gate: Gate, package: Package) -> Job:
    """Previews the new extract as a newer file. As in the ODK, it is for the listed terms and those that are used."""
    package = check_updatable(gate, package)
    project = project_of(gate, package)
    found = [each for each in imports_of(gate, project) if each.package == package] if project else []
    if not (project and found):
        raise Invalid(f"{package.name} is no import of an ODK project.")
    if found[0].obstacle:
        raise Invalid(f"{package.name} can't be refreshed. {found[0].obstacle}")
    snapshot, sources = snapshot_of(gate, package), found[0].sources
    packages = list(dict.fromkeys(pk for source in sources for pk in lendable(gate, source, snapshot.at)))
    used = terms_in(*(line for own in project.own for line in package_lines(own.pk, Hidden(), snapshot.at)))
    hidden = Hidden(frozenset(each.iri for each in gate.restrictions.within(packages)))
    seeds = known(packages, hidden.visible(iri for iri in {*found[0].terms, *used} if not is_built_in(iri)))
    if not seeds:
        raise Invalid(
            f"{sources[0].name} has none of the terms that the project lists or uses. Is it the right source?"
        )
    try:
        body = hidden.visible(extract_of(gate.graph, packages, snapshot.at, seeds, Limits(SECONDS)))
    except Stopped as stop:
        raise Invalid(f"The extract wasn't finished: {stop}") from None
    lines: list[Line] = [Identifier(package.iri), *(Prefix(*each) for each in package.prefixes.items()), *body]
    lines += [owl.Annotation(_SOURCE, owl.IRI(iri)) for each in sources if (iri := each.version_iri or each.iri)]
    path, format = snapshot.files[package.pk][0], syntax.Format(snapshot.files[package.pk][1])
    ontology = declared_for(ontology_of(dict.fromkeys([*lines, owl.Declaration(_SOURCE)])), format, from_rdf=False)
    content = packed(path, syntax.write(ontology, format, []))
    with writing():
        for source in sources:
            # A link that never held: a term that the source hides later is then hidden in the extract too.
            Import.objects.get_or_create(package=package, iri="", target=source, since=0, until=0)
    return start_preview(gate, package, [(posixpath.basename(path), io.BytesIO(content))])

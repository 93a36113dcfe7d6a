"""Which packages a change concerns besides those whose pages it edits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Options
from packages_app.content.lines import Imports
from packages_app.models import PACKAGE_PAGE, Package
from reasoner import owl


def answering(gate: Gate, edited: Iterable[Package], options: Options) -> list[Package]:
    """The existing packages whose roles, approval and house rules apply: an importer stands in for its copy."""
    own = [each for each in edited if not (options.is_new(each) or options.copy_in(each))]
    importers = [*(copy.importer for copy in options.copies), *_importers(gate, options)]
    return list(dict.fromkeys([*own, *options.marked, *importers]))


def without_new_packages(edits: Sequence[PageEdit], options: Options) -> tuple[list[PageEdit], Options]:
    """What the change does to the packages that exist, but for importing new ones."""
    if not options.new_packages:
        return list(edits), options
    new = {package.name for package in options.new_packages}
    to_new = {key for key, target in options.links.items() if target is not None and options.is_new(target)}
    kept = [
        replace(
            edit, add=[x for x in edit.add if not (isinstance(x, Imports) and (edit.package.name, x.iri) in to_new)]
        )
        for edit in edits
        if edit.package.name not in new
    ]
    links = {key: target for key, target in options.links.items() if key not in to_new and key[0] not in new}
    return kept, replace(options, new_packages=(), links=links)


def brought_in(gate: Gate, edits: Sequence[PageEdit], options: Options) -> list[PageEdit]:
    """What new packages bring to those that import them, as if it stood on the importers' own pages.

    The reasoner can't load a package that isn't published, and to the logic it is all the same.
    """
    found = []
    for importer in _importers(gate, options) if options.new_packages else ():
        reached, inner = [importer.name], set()
        # The list grows while it is walked.
        for name in reached:
            for (source, iri), target in options.links.items():
                if source == name and target is not None and options.is_new(target):
                    inner.add(iri)
                    reached += [target.name] * (target.name not in reached)
        lines = [
            line
            for edit in edits
            if edit.package.name in reached[1:]
            for line in edit.add
            if isinstance(line, owl.Axiom) or (isinstance(line, Imports) and line.iri not in inner)
        ]
        found += [PageEdit(importer, PACKAGE_PAGE, lines)] if lines else []
    return found


def _importers(gate: Gate, options: Options) -> list[Package]:
    names = {name for name, _ in options.links}.difference(each.name for each in options.new_packages)
    return [package for package in gate.graph.packages.values() if package.name in names] if names else []

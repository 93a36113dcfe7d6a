"""Names a snapshot of an ontology, after a check for conflicts, and prints its version IRI."""

import sys
from argparse import ArgumentParser, Namespace

from packages_app.access.gate import Gate
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.releases.release_create import Proposed, make_release, prepare_release
from packages_app.errors import CheckFailed
from packages_app.reading.releases.builds import tag_of
from wikint.cli.export import find_origin

CONFLICT = NOT_TAGGED = 1


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="an ontology, or the package that leads one")
    parser.add_argument("release", metavar="RELEASE", help="such as 1.2 or 2030-01-31")
    parser.add_argument("--pattern", default="", help="of the version IRI, with {iri}, {ontology}, {name} and {date}")
    parser.add_argument("--description", default="", help="what to say above the generated notes")
    parser.add_argument("--despite-conflicts", action="store_true", help="even if some classes can have no member")
    parser.add_argument("--tag", action="store_true", help="commit its OBO Foundry files to the linked repository")


def run(arguments: Namespace) -> int:
    gate = Gate.system()
    proposed = Proposed(
        arguments.release, arguments.pattern, arguments.description, arguments.despite_conflicts, arguments.tag
    )
    ontology = prepare_release(gate, find_origin(gate, arguments.name, whole=True), proposed)
    try:
        release, warnings = make_release(gate, ontology, proposed)
    except CheckFailed as failure:
        print(failure, file=sys.stderr)
        return CONFLICT
    for warning in warnings:
        print(f"A house rule warns: {warning}", file=sys.stderr)
    if not release.complete:
        print("The check for conflicts was incomplete. The Reasoner page says why.", file=sys.stderr)
    print(release.version_iri)
    if tag := tag_of(gate, release):
        sync_repository(tag.repository_id)
        tag.refresh_from_db()
        said = tag.detail or (tag.repository.detail if tag.state == tag.State.WAITING else "")
        print(f"{tag.get_state_display()}: {tag.name}", *filter(None, [tag.url, said]), sep="\n", file=sys.stderr)
        return 0 if tag.state in (tag.State.TAGGED, tag.State.IN_REVIEW) else NOT_TAGGED
    return 0

"""Keeps an ontology in step with a file in a git repository. The exit status is 1 if the sync is paused."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from django.conf import settings
from django.urls import reverse

from packages_app.access.gate import Gate
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.errors import Invalid
from packages_app.models import Package, Repository
from packages_app.reading.git import links
from packages_app.reading.git.stops import ClashSide
from wikint.cli.import_ import name_of, show, show_lines

PAUSED = 1
TOKEN = "WIKINT_GIT_TOKEN"


def configure(parser: ArgumentParser) -> None:
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True)
    made = {}
    for act in (link, sync, status, webhook, unlink):
        made[act] = verb = verbs.add_parser(act.__name__, help=act.__doc__, description=act.__doc__)
        verb.set_defaults(act=act)
        verb.add_argument("name", metavar="NAME", help="an ontology, or the package that leads one")
    linking, syncing = made[link], made[sync]
    linking.add_argument("url", metavar="URL", help=f"a path, an SSH address, or an HTTPS one with a token in {TOKEN}")
    linking.add_argument(
        "--file", default="", metavar="PATH", help="in the repository. Default: its ODK project's edit file"
    )
    linking.add_argument("--branch", default="", metavar="B", help="default: the repository's own")
    linking.add_argument("--pull-requests", choices=Repository.Host.values, help="the host of a protected branch")
    linking.add_argument("--api", default="", metavar="URL", help="of that host, if it isn't in the usual place")
    linking.add_argument("--public", action="store_true", help="a new ontology is readable without logging in")
    linking.add_argument(
        "--history",
        type=_count,
        nargs="?",
        default=0,
        const=link_edit.ALL_HISTORY,
        metavar="N",
        help="a new ontology gets the file's earlier commits as changes: all, or the last N",
    )
    syncing.add_argument(
        "--prefer", choices=list(map(str, ClashSide)), help="the side to take at the pause that was shown"
    )
    syncing.add_argument(
        "--send-hidden",
        action="append",
        default=[],
        metavar="IRI",
        help="show this hidden term to all who can read the repository, whose history keeps it",
    )


def _count(text: str) -> int:
    if text != "all" and not (text.isascii() and text.isdigit()):
        raise ArgumentTypeError("give a number of commits")
    return link_edit.ALL_HISTORY if text == "all" else int(text)


def run(arguments: Namespace) -> int:
    return int(arguments.act(Gate.system(), arguments))


def link(gate: Gate, arguments: Namespace) -> int:
    """Tie an ontology to a repository, making it if it is new, and sync."""
    url = os.path.abspath(arguments.url) if os.path.isdir(arguments.url) else arguments.url.removeprefix("file://")
    if not (os.path.isdir(url) or ":" in url):
        raise Invalid(f"There is no folder {url}.")
    token, host = os.environ.get(TOKEN, "").strip() or None, arguments.pull_requests or ""
    given = link_edit.Settings(url, arguments.file, arguments.branch, token, host, arguments.api)
    readers = Package.Readers.ANYONE if arguments.public else Package.Readers.LOGGED_IN
    repository = link_edit.link_named(gate, arguments.name, given, readers, arguments.history)
    if repository.public_key:
        print(repository.public_key, flush=True)
    sync_repository(repository.pk)
    shown = links.shown(gate, repository)
    if shown.package is None and shown.details and not repository.public_key:
        link_edit.unlink(gate, repository)
        raise Invalid(f"Nothing was linked. {shown.state.label}. {shown.details.detail}")
    return report(shown)


def sync(gate: Gate, arguments: Namespace) -> int:
    """Take in the branch's commits, and send the wiki's changes."""
    repository = links.repository_called(gate, arguments.name)
    if arguments.send_hidden:
        link_edit.agree_to_send(gate, repository, [iri.strip("<>") for iri in arguments.send_hidden])
    if arguments.prefer:
        if not repository.stop:
            sync_repository(repository.pk)
        details = links.shown(gate, repository).details
        if details and details.pause and details.pause.sides:
            link_edit.settle(gate, repository, details.pause.mark, ClashSide(arguments.prefer))
    sync_repository(repository.pk)
    return report(links.shown(gate, repository))


def status(gate: Gate, arguments: Namespace) -> int:
    """Print how the last sync ended."""
    return report(links.shown(gate, links.repository_called(gate, arguments.name)))


def webhook(gate: Gate, arguments: Namespace) -> int:
    """Print the address and a new secret for the repository's webhook."""
    repository = links.repository_called(gate, arguments.name)
    print(settings.WIKINT_URL + reverse("git-hook", args=[repository.key]))
    print(link_edit.new_webhook_secret(gate, repository))
    return 0


def unlink(gate: Gate, arguments: Namespace) -> int:
    """Remove the link and its credentials."""
    link_edit.unlink(gate, links.repository_called(gate, arguments.name))
    return 0


def report(shown: links.ShownGitLink) -> int:
    it = shown.details
    assert it is not None
    print(
        _plain(
            f"{shown.state.label}. {it.detail}" if it.detail else f"{shown.state.label}: {it.branch} {it.commit[:8]}"
        )
    )
    for package in it.pause.preview.packages if it.pause and it.pause.preview else ():
        if shown.state == Repository.State.APPROVAL:
            show(package, detailed=True)
        for clash in package.clashes:
            print(f"  clashing: {name_of(clash.in_file)}")
            show_lines(clash.contested[0], "git  ")
            show_lines(clash.contested[1], "wiki ")
    for words in it.pause.preview.source_clashes if it.pause and it.pause.preview else ():
        print(f"  clashing: {_plain(words)}")
    for pull in it.pulls:
        print(pull.url)
    notes = [*it.notes, *(f"<{term.iri}> is hidden, so edits that name it are kept back." for term in it.kept_back)]
    if it.pause and it.pause.sides:
        notes.append(f"Go on with: wikint git sync {shown.name} --prefer {' or '.join(it.pause.sides)}")
    for note in notes:
        print(_plain(note), file=sys.stderr)
    return PAUSED if shown.is_paused else 0


def _plain(text: str) -> str:
    """It may quote a server or a file, which must not steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)

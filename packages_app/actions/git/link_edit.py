"""Linking a package to a repository, and what its managers decide about the link."""

import posixpath
import re
import secrets
import shutil
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import F

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.files import file_import, file_update
from packages_app.actions.git import addresses, clones, program
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Forbidden, Invalid, NotFound
from packages_app.models import Package, Repository, Role
from packages_app.reading.git import links
from packages_app.reading.git.stops import ClashSide, Decision, Stop
from packages_app.storage.files.uploads import last_upload
from packages_app.storage.pages import store

ALL_HISTORY = 10**6
_LONGEST = 1000
# What `git check-ref-format` refuses, and a name that would be an option.
_BAD_BRANCH = re.compile(r"^[-/.]|[/.]$|\.\.|//|/\.|\.lock(/|$)|@\{|^@$|[\s~^:?*\[\\]")


@dataclass(frozen=True)
class Settings:
    """An empty `branch` is the repository's default. A `token` of None keeps the one that the link has.

    An empty `path` is the edit file of the repository's ODK project.
    """

    address: str
    path: str
    branch: str = ""
    token: str | None = field(default=None, repr=False)
    host: str = ""
    api: str = ""


def link_package(gate: Gate, package: Package, given: Settings) -> Repository:
    """Makes the link or changes it. From now on commits come in with this viewer's rights."""
    gate.require(package, Role.MANAGER)
    fields = _checked(gate, given)
    with writing():
        package = gate.require(file_update.check_updatable(gate, package), Role.MANAGER)
        if package.site_id:
            raise Invalid(f"{package.name} belongs to another site.")
        repository = Repository.objects.filter(package=package).first() or Repository(package=package)
        repository.name = package.name
        return _store(gate, repository, fields)


def link_new(
    gate: Gate, name: str, given: Settings, readers: str = Package.Readers.LOGGED_IN, history: int = 0
) -> Repository:
    """The first sync makes the ontology, with up to `history` earlier commits as changes."""
    file_import.check_new_ontology(gate, name, readers)
    if not 0 <= history <= ALL_HISTORY:
        raise Invalid(f"The history has from 0 to {ALL_HISTORY:,} commits.")
    fields = _checked(gate, given)
    with writing():
        repository = Repository.objects.filter(package=None, name=name, manager=gate.user).first() or Repository()
        repository.name, repository.readers, repository.history = name, readers, history
        return _store(gate, repository, fields)


def link_named(
    gate: Gate, name: str, given: Settings, readers: str = Package.Readers.LOGGED_IN, history: int = 0
) -> Repository:
    """The package or the ontology of that name, or else a new one."""
    named = [each for each in gate.packages() if each.name == name]
    named += [gate.graph.packages[each.package_ids[0]] for each in gate.ontologies() if each.name == name]
    if named and history and not Repository.objects.filter(package=named[0], history__gt=0).exists():
        raise Invalid(f"{name} has a history of its own. Earlier commits can be brought only into a new ontology.")
    return link_package(gate, named[0], given) if named else link_new(gate, name, given, readers, history)


def _checked(gate: Gate, given: Settings) -> dict[str, Any]:
    # A token that is limited to some packages would lend the link all of its owner's rights.
    gate.require_creator()
    program.require_git()
    if any(len(text) > _LONGEST for text in (given.address, given.path, given.branch, given.token or "", given.api)):
        raise Invalid(f"An address, a path, a branch or a token has up to {_LONGEST:,} characters.")
    address = addresses.parse(given.address)
    if address.scheme != "file":
        addresses.checked_ips(address)
    elif not gate.viewer.system:
        raise Forbidden("A path on the site's own machine can be linked only by the command `wikint git link`.")
    path = given.path and posixpath.normpath(given.path)
    if path and not (path.isprintable() and {"", ".", "..", ".git"}.isdisjoint(path.lower().split("/"))):
        raise Invalid("Give the file's path from the top of the repository, such as src/ontology/zoo-edit.ofn.")
    if not given.branch.isprintable() or _BAD_BRANCH.search(given.branch):
        raise Invalid("Git allows no branch of that name.")
    if given.token and not re.fullmatch("[!-~]+", given.token):
        raise Invalid("A token has only letters, digits and punctuation, and no spaces.")
    if given.host not in ("", *Repository.Host.values):
        raise Invalid(f"Pull requests are made on one of: {', '.join(Repository.Host.values)}.")
    if given.host and address.scheme == "file" and not given.api:
        raise Invalid("Pull requests need a repository on a host.")
    if given.api and addresses.parse(given.api).scheme not in ("http", "https"):
        raise Invalid("The address of an API looks like https://host/api/v1.")
    keys = program.new_key_pair() if address.scheme == "ssh" else ("", "")
    fields = {"address": address.text, "path": path, "branch": given.branch, "host": given.host, "api": given.api}
    return fields | {"token": given.token, "private_key": keys[0], "public_key": keys[1]}


def _store(gate: Gate, repository: Repository, fields: dict[str, Any]) -> Repository:
    is_same_host = (repository.address, repository.api) == (fields["address"], fields["api"])
    is_same_repository = repository.address == fields["address"]
    fields["path"] = fields["path"] or (repository.path if is_same_repository else "")
    is_same_file = repository.path == fields["path"]
    branch = fields["branch"] or (repository.branch if is_same_repository else "")
    if fields["token"] is None:
        # Or whoever may change the link could have the token sent to a host of their own.
        fields["token"] = repository.token if is_same_host else ""
    if fields["host"] and not fields["token"]:
        raise Invalid("Pull requests need a token, also when the repository is reached over SSH.")
    if is_same_repository:
        del fields["private_key"], fields["public_key"]
    else:
        repository.agreed = []
    if repository.pk and (not is_same_repository or not is_same_file or branch != repository.branch):
        repository.pulls.all().delete()
    if not (is_same_repository and is_same_file and branch == repository.branch):
        _start_anew(repository, keeps_files=is_same_file)
    for name, value in (fields | {"branch": branch}).items():
        setattr(repository, name, value)
    repository.manager, repository.host_keys, repository.writes = gate.user, "", repository.writes + 1
    repository.state, repository.detail, repository.stop, repository.decision = Repository.State.NEW, "", None, None
    repository.save()
    record(gate, "git repository linked", repository.package, detail=f"{repository.address} {repository.path}")
    return repository


def _start_anew(repository: Repository, *, keeps_files: bool) -> None:
    """With the same file, a moved repository or another branch goes on from the last commit, if it has that."""
    repository.pushes = {}
    if keeps_files and repository.commit:
        return
    if repository.pk:
        repository.files.all().delete()
    upload = last_upload(repository.package_id) if repository.package_id else None
    repository.commit, repository.side_commits, repository.starts_anew = "", [], True
    repository.sent = upload.at if upload else store.newest_change()


def unlink(gate: Gate, repository: Repository) -> None:
    """The pages and the repository stay as they are."""
    with writing():
        repository = _managed(gate, repository)
        record(gate, "git repository unlinked", repository.package, detail=repository.address)
        Repository.objects.filter(pk=repository.pk).delete()
        transaction.on_commit(lambda: shutil.rmtree(clones.folder_of(repository.key), ignore_errors=True))


def settle(gate: Gate, repository: Repository, mark: str, side: ClashSide) -> None:
    """`mark` is that of the pause which the manager has seen. The next sync acts on the choice."""
    with writing():
        repository = _managed(gate, repository)
        stop = msgspec.convert(repository.stop, Stop | None)
        if stop is None or not mark or stop.mark != mark:
            raise EditConflict("The sync is no longer paused at that. Look at it again.")
        if side not in links.sides_at(repository):
            raise Invalid("This commit can't be taken in. Decline it, or mend it with another commit.")
        _update(repository, decision=msgspec.to_builtins(Decision(mark, side)))
        record(gate, "git sync settled", repository.package, detail=f"{repository.state} at {stop.commit}: {side}")


def agree_to_send(gate: Gate, repository: Repository, terms: Collection[str], agreed: bool = True) -> None:
    """Lets hidden terms go to the repository, or keeps their later edits back again. Only their home's manager may."""
    with writing():
        repository = _managed(gate, repository)
        packages = list(repository.files.values_list("package", flat=True))
        homes = {each.iri: each.home for each in gate.restrictions.within(packages) if gate.may_see(each)}
        for term in terms:
            if term not in homes:
                raise NotFound(f"<{storable(term)}> is no hidden term of this ontology.")
            gate.require(gate.graph.packages[homes[term]], Role.MANAGER)
            action = "hidden term may go to git" if agreed else "hidden term kept back from git"
            record(gate, action, gate.graph.packages[homes[term]], term, repository.address)
        now = {*repository.agreed, *terms} if agreed else set(repository.agreed) - set(terms)
        _update(repository, agreed=sorted(now))


def new_webhook_secret(gate: Gate, repository: Repository) -> str:
    """It is shown this once, and ends the one before."""
    with writing():
        secret = secrets.token_urlsafe(32)
        _update(_managed(gate, repository), webhook_secret=secret)
        record(gate, "git webhook secret made", repository.package)
    return secret


def _managed(gate: Gate, repository: Repository) -> Repository:
    """As it is now."""
    found = links.find_repository(gate, repository.key)
    links.require_manager(gate, found)
    return found


def _update(repository: Repository, **fields: Any) -> None:
    Repository.objects.filter(pk=repository.pk).update(writes=F("writes") + 1, **fields)

"""A link and its state. Readers learn only the state; all else is for managers, and no credential is for anybody."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

import msgspec
from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.errors import NotFound
from packages_app.models import Origin, Package, PullRequest, RankedTerm, Repository, Role, Topic
from packages_app.reading.files.uploads import ShownPreview, show_preview
from packages_app.reading.git.stops import ClashSide, Stop
from packages_app.reading.proposals.topics import may_see
from packages_app.reading.terms.terms import Term, describe

State = Repository.State
_SIDES: dict[str, list[ClashSide]] = {
    State.CLASH: [ClashSide.WIKI, ClashSide.GIT],
    State.REWRITTEN: [ClashSide.WIKI, ClashSide.GIT],
    State.APPROVAL: [ClashSide.WIKI, ClashSide.GIT],
    State.REFUSED: [ClashSide.WIKI],
}
_WITHHELD = "The details may name terms that are hidden from you. An admin can see them."


@dataclass(frozen=True)
class Pause:
    mark: str
    commit: str
    author: str
    subject: str
    sides: list[ClashSide]
    preview: ShownPreview | None


@dataclass(frozen=True)
class ShownPull:
    url: str
    number: int
    proposal: int | None


@dataclass(frozen=True)
class Details:
    key: UUID
    address: str
    branch: str
    path: str
    host: str
    api: str
    commit: str
    has_token: bool
    has_webhook: bool
    deploy_key: str
    manager: str
    tried: datetime | None
    detail: str
    notes: list[str]
    pause: Pause | None
    files: list[str]
    pulls: list[ShownPull]
    kept_back: list[Term] = field(default_factory=list)
    agreed: list[Term] = field(default_factory=list)


@dataclass(frozen=True)
class ShownGitLink:
    """`package` is None until the first sync has made it."""

    name: str
    package: Package | None
    state: Repository.State
    details: Details | None

    @property
    def is_paused(self) -> bool:
        return self.state not in (State.NEW, State.IN_STEP)


def may_manage(gate: Gate, repository: Repository) -> bool:
    if repository.package:
        return gate.may_manage(repository.package)
    return gate.is_admin or (gate.user is not None and gate.user == repository.manager)


def require_manager(gate: Gate, repository: Repository) -> None:
    if repository.package:
        gate.require(repository.package, Role.MANAGER)
    elif may_manage(gate, repository):
        gate.require_creator()
    else:
        raise NotFound("There is no such link, or you may not see it.")


def find_repository(gate: Gate, key: UUID) -> Repository:
    for each in Repository.objects.filter(key=key):
        if gate.may_read(each.package) if each.package else may_manage(gate, each):
            return each
    raise NotFound("There is no such link, or you may not see it.")


def repository_of(gate: Gate, package: Package) -> Repository | None:
    return Repository.objects.filter(package=gate.readable(package)).first()


def repositories_in(gate: Gate, origin: Origin) -> list[Repository]:
    """Those that have a file for the package, or for one of the ontology's."""
    roots = gate.scope(origin).roots
    found = Repository.objects.filter(Q(package__in=roots) | Q(files__package__in=roots)).distinct().order_by("pk")
    return [each for each in found.select_related("package") if each.package and gate.may_read(each.package)]


def repository_called(gate: Gate, name: str) -> Repository:
    """By the name of its package, of an ontology which that leads, or of the ontology that it is yet to make."""
    named = [each.pk for each in gate.packages() if each.name == name]
    named += [each.package_ids[0] for each in gate.ontologies() if each.name == name]
    found = [*(each for pk in named for each in Repository.objects.filter(package=pk))]
    found += [each for each in waiting_repositories(gate) if each.name == name]
    if not found:
        raise NotFound("Nothing of that name is linked to a repository, or you may not read it.")
    return found[0]


def waiting_repositories(gate: Gate) -> list[Repository]:
    """The viewer's own first."""
    found = [each for each in Repository.objects.filter(package=None).order_by("pk") if may_manage(gate, each)]
    return sorted(found, key=lambda each: each.manager != gate.user)


def sides_at(repository: Repository) -> list[ClashSide]:
    return _SIDES.get(repository.state, []) if repository.stop else []


def kept_back(gate: Gate, repository: Repository, packages: Sequence[int]) -> Hidden:
    """The hidden terms that no manager has agreed to send, and the ranked axioms that name them."""
    terms = Hidden(frozenset(each.iri for each in gate.restrictions.within(packages)).difference(repository.agreed))
    if not terms:
        return terms
    ranked = RankedTerm.objects.filter(key__among=terms.keys, package__within=gate.graph.guards(packages))
    return terms | Hidden(frozenset(ranked.values_list("iri", flat=True)))


def pull_of(gate: Gate, proposal: Topic) -> PullRequest | None:
    """The newest of a proposal that has passed the gate, for those who have a role in its package."""
    pulls = PullRequest.objects.filter(proposal=proposal).exclude(number=None).order_by("pk")
    return pulls.last() if gate.role(proposal.package) else None


def shown(gate: Gate, repository: Repository, *, detailed: bool = True) -> ShownGitLink:
    repository = find_repository(gate, repository.key)
    package = repository.package and gate.readable(repository.package)
    details = _details(gate, repository, package) if detailed and may_manage(gate, repository) else None
    return ShownGitLink(package.name if package else repository.name, package, State(repository.state), details)


def _details(gate: Gate, repository: Repository, package: Package | None) -> Details:
    files = dict(repository.files.order_by("path").values_list("package", "path"))
    packages = [*files, *([package.pk] if package else [])]
    hidden = gate.hidden(*packages)
    restricted = {each.iri for each in gate.restrictions.within(packages)}

    def terms(iris: Sequence[str]) -> list[Term]:
        visible = [iri for iri in hidden.visible(iris) if iri in restricted]
        return list(describe(gate, package, visible).values()) if package and visible else []

    pause = None
    if stop := msgspec.convert(repository.stop, Stop | None):
        preview = show_preview(gate, stop.preview) if stop.preview else None
        subject = "" if hidden else stop.subject
        pause = Pause(stop.mark, stop.commit, stop.author, subject, sides_at(repository), preview)
    pulls = repository.pulls.filter(state=PullRequest.State.OPEN).order_by("pk")
    quotes_files = repository.state in (State.UNREADABLE, State.REFUSED, State.LOCKED, State.FAILED)
    return Details(
        key=repository.key,
        address=repository.address,
        branch=repository.branch,
        path=repository.path,
        host=repository.host,
        api=repository.api,
        commit=repository.commit,
        has_token=bool(repository.token),
        has_webhook=bool(repository.webhook_secret),
        deploy_key=repository.public_key,
        manager=repository.manager.username if repository.manager else "",
        tried=repository.tried,
        detail=_WITHHELD if hidden and quotes_files else repository.detail,
        notes=[] if hidden else repository.notes,
        pause=pause,
        files=list(files.values()),
        pulls=[
            ShownPull(each.url, each.number, each.proposal_id)
            for each in pulls
            if each.number and (each.proposal is None or may_see(gate, each.proposal))
        ],
        kept_back=terms([iri for iri in repository.kept_back if iri not in repository.agreed]),
        agreed=terms(repository.agreed),
    )

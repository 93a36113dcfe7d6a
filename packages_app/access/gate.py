"""The one gate: which packages and terms a viewer may see, and in what role."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from packages_app.access import snapshot
from packages_app.access.graph import PackageGraph
from packages_app.access.hiding import Hidden
from packages_app.access.restrictions import Restriction, Restrictions
from packages_app.access.snapshot import SiteSnapshot
from packages_app.access.viewer import Viewer
from packages_app.access.workspace import LIVE, InProposal, Workspace
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, NotFound
from packages_app.models import Import, Membership, Ontology, Origin, Package, RankedTerm, Role, Topic, statements
from packages_app.models.editing import FormerName
from packages_app.models.prepared import Prepared

T = TypeVar("T")

_roles_held = Prepared(
    lambda user: (
        Membership.objects.filter(
            Q(user=user) | Q(group__in=User.groups.through.objects.filter(user=user).values("group"))
        )
        .order_by("role")
        .values_list("package", "role")
    )
)
_ranked = Prepared(lambda keys: RankedTerm.objects.filter(key__among=keys).values_list("key", "package", "iri"))


@dataclass(frozen=True)
class Scope:
    """What a viewer has before them in a package or an ontology. Packages are given by id."""

    roots: list[int]
    # Readable, and not behind a view.
    shown: list[int]
    # Readable, and linked to the roots in either direction.
    linked: list[int]
    hidden: Hidden


class _Known(NamedTuple):
    snapshot: SiteSnapshot
    # What was worked out for the viewer in that generation.
    answers: dict[Hashable, Any]
    # The statement that last found the generation to be the present one.
    checked: statements.Statement | None


class Gate:
    """A viewer, in a workspace, before the site as it is.

    After any statement that its thread sends, a gate looks at the generation again before it answers. So it never
    judges by a state older than a row that its caller has read or written, or than a lock that its caller holds.
    """

    def __init__(self, viewer: Viewer, workspace: Workspace = LIVE) -> None:
        self._viewer, self._workspace = viewer, workspace
        self._known: _Known | None = None
        self._foreseen: tuple[Sequence[Package], Sequence[Import]] = (), ()

    @classmethod
    def of(cls, user: Any) -> Self:
        if user is None or not (user.is_authenticated and user.is_active):
            return cls(Viewer())
        # A request's user is a proxy, which is slow to ask a hundred times.
        return cls(Viewer(getattr(user, "_wrapped", user)))

    @classmethod
    def system(cls) -> Self:
        return cls(Viewer(system=True))

    @property
    def viewer(self) -> Viewer:
        return self._viewer

    @property
    def user(self) -> User | None:
        return self._viewer.user

    @property
    def workspace(self) -> Workspace:
        return self._workspace

    @property
    def proposing(self) -> bool:
        return isinstance(self._workspace, InProposal)

    @property
    def proposal(self) -> Topic | None:
        return self._workspace.proposal if isinstance(self._workspace, InProposal) else None

    # Other gates. None of these alters the one that it is called on.

    def in_proposal(self, proposal: Topic | None) -> Self:
        """The caller has let the proposal through. With None, the first edit opens one."""
        other = copy(self)
        other._workspace = InProposal(proposal)
        return other

    def with_wording(self, packages: Iterable[int]) -> Self:
        other = copy(self)
        other._viewer = replace(self._viewer, wording=tuple(packages))
        return other

    def in_languages(self, tags: Iterable[str]) -> Self:
        other = copy(self)
        other._viewer = replace(self._viewer, languages=tuple(tags))
        return other

    def foreseeing(self, packages: Sequence[Package], links: Sequence[Import]) -> Self:
        """A gate that counts in what a change is about to publish, so that the change can be checked against it."""
        other = copy(self)
        other._foreseen, other._known = (tuple(packages), tuple(links)), None
        return other

    # The site

    @property
    def graph(self) -> PackageGraph:
        return self._now().snapshot.graph

    @property
    def restrictions(self) -> Restrictions:
        return self._now().snapshot.restrictions

    def remembered(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Until the generation changes. Only for what follows from the key, the user and `generation.WATCHED`."""
        answers = self._now().answers
        if key not in answers:
            answers[key] = work_out()
        answer: T = answers[key]
        return answer

    def _now(self) -> _Known:
        known = self._known
        if known is not None and known.checked is not None and known.checked.is_latest():
            return known
        found = snapshot.current(known.snapshot if known else None)
        if known is not None and found is known.snapshot:
            known = _Known(found, known.answers, statements.latest())
        else:
            known = _Known(found.copy(*self._foreseen) if any(self._foreseen) else found, {}, statements.latest())
        self._known = known
        return known

    # Roles

    @property
    def is_admin(self) -> bool:
        return self.viewer.is_admin

    @property
    def may_write(self) -> bool:
        return self.viewer.may_write

    def role(self, package: Package) -> Role | None:
        """The highest role held in the package or inherited by it, within the token's limits."""
        if not self.token_covers(package):
            return None
        lineage = self.graph.lineage(package.pk) if package.pk in self.graph.packages else []
        held = Role.MANAGER if self.viewer.is_superuser else max((self._roles.get(pk, 0) for pk in lineage), default=0)
        if not held:
            return None
        return Role(held) if self.may_write else Role.READER

    def may_read(self, package: Package) -> bool:
        package = self.graph.packages.get(package.pk, package)
        if package.pk not in self.graph.packages:
            return False
        if package.readers == Package.Readers.ANYONE:
            return True
        if package.readers == Package.Readers.LOGGED_IN and self.user is not None and self.token_covers(package):
            return True
        return self.role(package) is not None

    def may_edit(self, package: Package) -> bool:
        return self._may_change(package, Role.CONTRIBUTOR if self.proposing else Role.EDITOR)

    def may_propose(self, package: Package) -> bool:
        return self._may_change(package, Role.CONTRIBUTOR)

    def must_propose(self, package: Package) -> bool:
        """Whether the viewer's edits there become proposals."""
        is_reviewed = package.needs_approval and not self.viewer.system
        return self.may_propose(package) and (is_reviewed or not self._may_change(package, Role.EDITOR))

    def _may_change(self, package: Package, needed: Role) -> bool:
        needed = Role.MANAGER if package.is_view else needed
        return (self.role(package) or 0) >= needed and not (package.read_only or package.archived or package.site_id)

    def may_manage(self, package: Package) -> bool:
        return self.role(package) == Role.MANAGER

    def require(self, package: Package, role: Role) -> Package:
        """The package as it is now, if the viewer has the role there."""
        package = self.readable(package)
        if (self.role(package) or 0) < role:
            if role > Role.READER:
                self.require_writer()
            raise Forbidden(f"This needs the role of {role.label.lower()} in {package.name}. Ask one of its managers.")
        return package

    def require_writer(self, package: Package | None = None) -> None:
        if not self.may_write:
            raise Forbidden("This token may only read." if self.user else "Log in to do this.")
        if package and not self.token_covers(package):
            raise Forbidden("This token is limited to other packages.")

    def require_creator(self) -> None:
        """Anybody who is logged in may start a package or an ontology, but not with a limited token."""
        self.require_writer()
        if self.viewer.token_packages is not None:
            raise Forbidden("This token is limited to some packages, so it can't make new ones.")

    def require_admin(self) -> None:
        self.require_writer()
        if not self.is_admin:
            raise Forbidden("Only an admin may do this.")

    def token_covers(self, package: Package) -> bool:
        limit = self.viewer.token_packages
        if limit is None:
            return True
        return package.pk in self.graph.packages and not set(limit).isdisjoint(self.graph.lineage(package.pk))

    @property
    def _roles(self) -> dict[int, int]:
        return self.remembered(Role, self._read_roles)

    def _read_roles(self) -> dict[int, int]:
        if self.user is None:
            return {}
        roles = dict(_roles_held(self.user.pk))
        if not self.viewer.token:
            return roles
        # An agent is a contributor wherever its owner is at least that.
        owner = Q(user__agents__user=self.user, user__is_active=True) | Q(group__user__agents__user=self.user)
        owned = Membership.objects.filter(owner, role__gte=Role.CONTRIBUTOR).values_list("package", flat=True)
        return roles | {pk: max(roles.get(pk, 0), Role.CONTRIBUTOR) for pk in owned}

    # Packages and ontologies

    def packages(self) -> list[Package]:
        return [package for package in self.graph.packages.values() if self.may_read(package)]

    def package(self, name: str) -> Package:
        for package in self.graph.packages.values():
            if package.name == name and self.may_read(package):
                return package
        for former in _formerly(name).exclude(package=None):
            if former.package and self.may_read(former.package):
                return self.readable(former.package)
        raise NotFound("There is no such package, or you may not read it.")

    def readable(self, package: Package) -> Package:
        """The package as it is now, if the viewer may read it."""
        if not self.may_read(package):
            raise NotFound("There is no such package, or you may not read it.")
        return self.graph.packages[package.pk]

    def lead(self, package: Package) -> Package:
        """The edit file, for a component of a project whose edit file the viewer may read. Else the package."""
        lead = self.graph.packages.get(self.graph.lead(package.pk), package)
        return lead if self.may_read(lead) else package

    def ontologies(self) -> list[Ontology]:
        return list(filter(self._may_read_all, Ontology.objects.order_by("name").prefetch_related("listed")))

    def ontology(self, name: str) -> Ontology:
        for ontology in self.ontologies():
            if ontology.name == name:
                return ontology
        for former in _formerly(name).exclude(ontology=None):
            if former.ontology and self._may_read_all(former.ontology):
                return former.ontology
        raise NotFound("There is no such ontology, or you may not read it.")

    def may_manage_ontology(self, ontology: Ontology) -> bool:
        if not self.may_write or not self._may_read_all(ontology):
            return False
        owns = self.user is not None and ontology.owner_id == self.user.pk and self.viewer.token_packages is None
        return self.is_admin or owns

    def _may_read_all(self, ontology: Ontology) -> bool:
        # An ontology that has just been deleted lists nothing.
        packages, listed = self.graph.packages, ontology.package_ids
        return bool(listed) and all(pk in packages and self.may_read(packages[pk]) for pk in listed)

    # Terms

    def scope(self, origin: Origin) -> Scope:
        if isinstance(origin, Package):
            roots: list[int] = [self.readable(origin).pk]
        elif self._may_read_all(origin):
            roots = origin.package_ids
        else:
            raise NotFound("There is no such ontology, or you may not read it.")
        return self.remembered((Scope, *roots), lambda: self._scope(roots))

    def _scope(self, roots: list[int]) -> Scope:
        graph = self.graph
        return Scope(
            roots,
            [pk for pk in graph.granted(roots) if self.may_read(graph.packages[pk])],
            [pk for pk in graph.family(roots) if self.may_read(graph.packages[pk])],
            self.hidden(*roots),
        )

    def hidden(self, *packages: int) -> Hidden:
        """The terms that the viewer may not see in these packages."""
        if self.is_admin:
            return Hidden()
        return self.remembered((Hidden, *packages), lambda: self._hidden_by(self.restrictions, packages))

    def hidden_at(self, package: int, at: int) -> Hidden:
        """The terms that were restricted as of a change, and that the viewer's roles don't let them see."""
        return Hidden() if self.is_admin else self._hidden_by(Restrictions(self.graph, at), (package,))

    def may_see(self, restriction: Restriction, restrictions: Restrictions | None = None) -> bool:
        """A hidden term is seen only by people with a role in a package that may use it."""
        if self.is_admin:
            return True
        restrictions = self.restrictions if restrictions is None else restrictions
        return self.remembered(
            (Restriction, restrictions.audience(restriction)),
            lambda: any(
                self.role(package) is not None and restrictions.may_use(package.pk, restriction)
                for package in self.graph.packages.values()
            ),
        )

    def _hidden_by(self, restrictions: Restrictions, packages: tuple[int, ...]) -> Hidden:
        found = restrictions.within(packages)
        terms = Hidden(frozenset(each.iri for each in found if not self.may_see(each, restrictions)))
        if not terms:
            return terms
        # Asked once for all restricted terms, since a list of packages comes here for each.
        ranked = self.remembered((RankedTerm, restrictions.keys), lambda: list(_ranked(restrictions.keys)))
        guards, keys = set(self.graph.guards(packages)), terms.keys
        return terms | Hidden(frozenset(iri for key, pk, iri in ranked if key in keys and pk in guards))


def _formerly(name: str) -> QuerySet[FormerName]:
    """The last to give the name up comes first."""
    return FormerName.objects.filter(name=storable(name)).order_by("-pk")

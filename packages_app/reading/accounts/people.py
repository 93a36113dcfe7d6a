"""People, groups, and who has which role. Those who are logged in may see who else has an account."""

from dataclasses import dataclass

from django.contrib.auth.models import Group, User
from django.db.models import Count, Q
from django.db.models.functions import Lower

from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, NotFound
from packages_app.models import Admission, Membership, Orcid, Package, Role, Token
from packages_app.models.prepared import Prepared
from packages_app.reading.accounts.agents import answers_for
from packages_app.reading.history.history import recent_changes
from packages_app.reading.pages.listing import Listing
from packages_app.storage.accounts.names import account_named


@dataclass(frozen=True)
class Member:
    """One of `user` and `group` is set. `outer` is where an inherited role is held, if the viewer may know."""

    user: User | None
    group: Group | None
    role: Role
    inherited: bool
    outer: Package | None

    @property
    def name(self) -> str:
        return str(self.user or self.group)


@dataclass(frozen=True)
class HeldRole:
    package: Package
    role: Role
    group: Group | None


@dataclass(frozen=True)
class TokenView:
    token: Token
    # None for no limit. Packages that the viewer may no longer read are left out.
    packages: list[Package] | None


def admission() -> Admission.Rule:
    return Admission.Rule((Admission.objects.first() or Admission()).rule)


_orcid = Prepared(lambda user: Orcid.objects.filter(user=user).order_by("pk").values_list("digits")[:1])


def orcid_of(user: User) -> str:
    return next(iter(_orcid.flat(user.pk)), "")


def require_login(gate: Gate) -> None:
    if gate.user is None and not gate.viewer.system:
        raise Forbidden("Log in to see this.")


def colleague_named(gate: Gate, name: str) -> User | None:
    require_login(gate)
    return account_named(name)


def find_person(gate: Gate, name: str) -> User:
    """A visitor can find only the authors of changes that they can see."""
    user = account_named(name)
    is_visitor = gate.user is None and not gate.viewer.system
    if user is None or (is_visitor and not recent_changes(gate, author=user.username, limit=1)):
        raise NotFound("Nobody has an account of that name." if not is_visitor else "There is no such person here.")
    return user


def list_people(gate: Gate, text: str = "", offset: int = 0, limit: int = 50) -> Listing[User]:
    require_login(gate)
    text = storable(text.strip())
    matching = Q(username__icontains=text) | Q(first_name__icontains=text)
    if gate.is_admin:
        people = User.objects.filter(matching | Q(email__icontains=text))
    else:
        people = User.objects.filter(matching, is_active=True)
    found = list(people.order_by(Lower("username"))[offset : offset + limit + 1])
    return Listing(found[:limit], len(found) > limit)


def list_groups(gate: Gate, of: User | None = None) -> list[Group]:
    """Each has its number of people as `size`."""
    require_login(gate)
    groups = Group.objects.annotate(size=Count("user")).order_by(Lower("name"))
    return list(groups if of is None else groups.filter(pk__in=of.groups.all()))


def find_group(gate: Gate, pk: int) -> Group:
    require_login(gate)
    group = Group.objects.filter(pk=pk).first()
    if group is None:
        raise NotFound("There is no such group.")
    return group


def people_in(gate: Gate, group: Group) -> list[User]:
    require_login(gate)
    return list(group.user_set.order_by(Lower("username")))


def members_of(gate: Gate, package: Package) -> list[Member]:
    """For those with a role in the package. The highest roles come first."""
    package = gate.require(package, Role.READER)
    members = []
    for held in Membership.objects.filter(package__in=gate.graph.lineage(package.pk)).select_related("user", "group"):
        outer = gate.graph.packages[held.package_id]
        inherited = outer.pk != package.pk
        members.append(
            Member(
                held.user, held.group, Role(held.role), inherited, outer if inherited and gate.may_read(outer) else None
            )
        )
    return sorted(members, key=lambda member: (-member.role, member.name.casefold(), member.inherited))


def roles_of(gate: Gate, holder: User | Group) -> list[HeldRole]:
    """Only in packages where the viewer has a role too, since only members see a package's members."""
    theirs = Q(group=holder) if isinstance(holder, Group) else Q(user=holder) | Q(group__in=holder.groups.all())
    packages = gate.graph.packages
    roles = [
        HeldRole(packages[held.package_id], Role(held.role), held.group)
        for held in Membership.objects.filter(theirs).select_related("group").order_by("-role", "pk")
        if held.package_id in packages and gate.role(packages[held.package_id])
    ]
    return sorted(roles, key=lambda held: held.package.name)


def tokens_of(gate: Gate, user: User) -> list[TokenView]:
    """Those in force, for their owner and for admins."""
    if not answers_for(gate, user) and not gate.is_admin:
        raise Forbidden("Only an admin may see somebody else's tokens.")
    readable = gate.packages()
    return [
        TokenView(token, None if token.package_ids is None else [p for p in readable if p.pk in token.package_ids])
        for token in Token.objects.filter(user=user, revoked=None).select_related("grant").order_by("-pk")
    ]


def other_roles(gate: Gate, package: Package, holder: User | Group) -> list[tuple[Role, str]]:
    """The roles that hold in the package besides the holder's own there, the highest first, each with its reason."""
    groups = set(holder.groups.all()) if isinstance(holder, User) else set()
    found = [(Role.MANAGER, "as an admin of the site")] if isinstance(holder, User) and holder.is_superuser else []
    for member in members_of(gate, package):
        if member.group in groups:
            found.append((member.role, f"through the group {member.name}"))
        elif member.inherited and holder in (member.user, member.group):
            found.append((member.role, f"through a role in {member.outer or 'an outer package'}"))
    return sorted(found, key=lambda each: -each[0])

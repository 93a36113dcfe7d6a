"""Requests, discussions and proposals, as a viewer may see them."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.content.copy_orders import BORROWS, order_in
from packages_app.content.lines import read_text
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Agent, Comment, Package, Role, Step, Topic, key_of
from packages_app.models.editing import FormerName
from packages_app.reading.pages.listing import Listing
from packages_app.reading.projects.projects import with_components

_AT_A_TIME = 200


def may_see(gate: Gate, topic: Topic) -> bool:
    for package in (gate.graph.packages[pk] for pk in {topic.package_id, *topic.package_ids}):
        if not gate.may_read(package) or (topic.hides and gate.role(package) is None):
            return False
        if not gate.hidden(package.pk).keys.isdisjoint([topic.key, *topic.keys]):
            return False
    return key_of(BORROWS) not in topic.keys or not _borrows_hidden_term(gate, topic)


def _borrows_hidden_term(gate: Gate, proposal: Topic) -> bool:
    """Until it is accepted, nothing links the source to the proposal's packages."""
    packages = gate.graph.packages
    for text in Step.objects.filter(proposal=proposal, term=PACKAGE_PAGE).values_list("added", flat=True):
        for order in filter(None, map(order_in, read_text(text))):
            sources = {pk for pk, each in packages.items() if each.name == order.source}
            sources.update(FormerName.objects.filter(name=order.source).values_list("package", flat=True))
            if any(order.term in gate.hidden(pk) for pk in sources & packages.keys()):
                return True
    return False


def _topics() -> QuerySet[Topic]:
    return Topic.objects.select_related("package", "author__agent__owner", "assignee", "change").order_by("-pk")


def find_topic(gate: Gate, number: int, kind: str | None = None) -> Topic:
    topic = _topics().filter(pk=number).first() if 0 < number < 2**31 else None
    if topic is None or not may_see(gate, topic) or kind not in (None, topic.kind):
        raise NotFound(f"There is no such {kind or 'request, discussion or proposal'}, or you may not see it.")
    return topic


@dataclass(frozen=True)
class Choice:
    """Which topics to list. A `state` of "closed" stands for all that aren't open, and "" for any."""

    package: Package | None = None
    kind: str = ""
    state: str = Topic.State.OPEN
    term: str | None = None
    assignee: str = ""
    author: str = ""
    by_agents: bool = False

    def condition(self, gate: Gate) -> Q:
        equal = {"package__in": self.package and with_components(gate, self.package), "kind": self.kind}
        equal |= {
            "assignee__username": self.assignee.replace("\0", ""),
            "author__username": self.author.replace("\0", ""),
        }
        condition = Q(**{name: value for name, value in equal.items() if value})
        if self.state:
            condition &= ~Q(state=Topic.State.OPEN) if self.state == Topic.State.CLOSED else Q(state=self.state)
        if self.term is not None:
            condition &= Q(key=key_of(self.term))
        return condition & Q(author__agent__isnull=False) if self.by_agents else condition


def list_topics(gate: Gate, choice: Choice | Q, before: int | None = None, limit: int = 50) -> Listing[Topic]:
    """The newest first."""
    readable = _topics().filter(package__among=[package.pk for package in gate.packages()])
    chosen = readable.filter(choice.condition(gate) if isinstance(choice, Choice) else choice)
    found: list[Topic] = []
    while len(found) <= limit:
        batch = list((chosen if before is None else chosen.filter(pk__lt=before))[:_AT_A_TIME])
        found += [topic for topic in batch if may_see(gate, topic)]
        if len(batch) < _AT_A_TIME:
            break
        before = batch[-1].pk
    return Listing(found[:limit], len(found) > limit)


def comments_on(topic: Topic) -> list[Comment]:
    """Of a topic that has passed the gate."""
    return list(topic.comments.select_related("author__agent__owner").order_by("pk"))


def authors_of(proposal: Topic) -> list[User]:
    """Whoever made a step of it, in the order in which they joined."""
    ids = list(dict.fromkeys(Step.objects.filter(proposal=proposal).order_by("pk").values_list("author", flat=True)))
    return sorted(User.objects.filter(pk__in=ids), key=lambda user: ids.index(user.pk))


def approvers_of(proposal: Topic) -> list[User]:
    """Those who have approved it as it is now, and still could."""
    given = proposal.comments.filter(event=Comment.Event.APPROVED, revision=proposal.revision)
    users = User.objects.filter(pk__in=given.values("author"), is_active=True).order_by("username")
    return [user for user in users if may_review(Gate.of(user), proposal)]


def packages_of(gate: Gate, proposal: Topic) -> list[Package]:
    return [gate.graph.packages[pk] for pk in dict.fromkeys([proposal.package_id, *proposal.package_ids])]


def may_review(gate: Gate, proposal: Topic) -> bool:
    return all(map(gate.may_edit, packages_of(gate, proposal)))


def may_settle(gate: Gate, topic: Topic) -> bool:
    """Close it, or open it again."""
    is_own = gate.user is not None and gate.user.pk in (topic.author_id, topic.assignee_id)
    return (is_own and may_discuss(gate, topic.package)) or (gate.role(topic.package) or 0) >= Role.EDITOR


def may_discuss(gate: Gate, package: Package) -> bool:
    """Anybody who is logged in and may read a package may ask for a term there, and comment."""
    return gate.user is not None and gate.may_write and gate.may_read(package) and gate.token_covers(package)


def is_second_person(user: User | None, authors: Iterable[User]) -> bool:
    return user is not None and user not in authors and not Agent.objects.filter(user=user).exists()


def lacks_approval(gate: Gate, proposal: Topic) -> bool:
    """Whether the viewer would need somebody else's approval to accept it."""
    if not any(package.needs_approval for package in packages_of(gate, proposal)):
        return False
    authors = authors_of(proposal)
    return not any(is_second_person(user, authors) for user in [gate.user, *approvers_of(proposal)])


def revisable(gate: Gate, number: int) -> Topic:
    """Any contributor may revise an open proposal."""
    proposal = find_topic(gate, number, Topic.Kind.PROPOSAL)
    gate.require(proposal.package, Role.CONTRIBUTOR)
    if proposal.state != Topic.State.OPEN:
        raise Invalid(f"Proposal {number} is {proposal.state}, and takes no more edits.")
    return proposal

"""Opening, discussing, assigning and closing requests, discussions and proposals."""

from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.notices.notice_send import Reason, tell_of_topic
from packages_app.content.lines import write_line
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Change, Comment, Package, Role, Topic, key_of
from packages_app.reading.history.history import read_change
from packages_app.reading.pages.pages import read_page
from packages_app.reading.proposals import topics
from packages_app.reading.proposals.overlay import Overlay
from reasoner import owl

MAX_TITLE = 500
MAX_TEXT = 50_000
MAX_OPEN = 2000

Event = Comment.Event


def request_term(gate: Gate, package: Package, title: str, text: str = "") -> Topic:
    with writing():
        return open_topic(gate, package, Topic.Kind.REQUEST, title, text)


def start_discussion(gate: Gate, package: Package, term: str, title: str, text: str = "") -> Topic:
    with writing():
        read_page(gate, package, term)
        return open_topic(gate, package, Topic.Kind.DISCUSSION, title, text, term=term, key=key_of(term))


def start_proposal(gate: Gate, package: Package, title: str, text: str = "", settles: int | None = None) -> Topic:
    """An empty one, to gather edits in. Accepting it closes the request or discussion that it `settles`."""
    with writing():
        gate.require(package, Role.CONTRIBUTOR)
        settled = topics.find_topic(gate, settles) if settles else None
        if settled and (settled.kind == Topic.Kind.PROPOSAL or settled.package != package):
            raise Invalid("A proposal can settle a request or a discussion of its own package.")
        key = settled.key if settled else None
        return open_topic(gate, package, Topic.Kind.PROPOSAL, title, text, settles=settled, key=key)


def open_topic(gate: Gate, package: Package, kind: str, title: str, text: str, **fields: object) -> Topic:
    author = speaker(gate, gate.readable(package))
    title = " ".join(storable(title).split())
    if not 0 < len(title) <= MAX_TITLE:
        raise Invalid(f"A title has from 1 to {MAX_TITLE} characters.")
    if Topic.objects.filter(author=author, state=Topic.State.OPEN).count() >= MAX_OPEN:
        raise Forbidden(f"{MAX_OPEN:,} of your requests and proposals are open. Wait for some to be settled.")
    topic = Topic.objects.create(kind=kind, package=package, title=title, text=_text(text), author=author, **fields)
    tell_of_topic(gate, topic, Reason.OPENED, text)
    return topic


def comment(gate: Gate, number: int, text: str, axiom: str = "") -> Comment:
    """`axiom` is one of a proposal's lines, in its stored form or as its digest."""
    with writing():
        topic = topics.find_topic(gate, number)
        speaker(gate, topic.package)
        if not text.strip():
            raise Invalid("The comment is empty.")
        lines = [line for move in Overlay.of(topic).moves for line in (*move.added, *move.removed)] if axiom else []
        about = next((write_line(line) for line in lines if axiom in (owl.digest(line), write_line(line))), "")
        if axiom and not about:
            raise Invalid("The proposal has no such axiom.")
        made = note(gate, topic, text=text, axiom=about)
        tell_of_topic(gate, topic, Reason.COMMENTED, text)
        return made


def give_evidence(gate: Gate, number: int, text: str) -> None:
    """It is the text of the author's own proposal if that has none yet, and otherwise a comment."""
    with writing():
        bare = Topic.objects.filter(pk=number, author=gate.user, text="")
        if text.strip() and not bare.update(text=_text(text)):
            comment(gate, number, text)


def assign(gate: Gate, number: int, name: str) -> None:
    """With an empty name, to nobody."""
    with writing():
        topic = topics.find_topic(gate, number)
        gate.require(topic.package, Role.CONTRIBUTOR)
        user = User.objects.filter(username=storable(name), is_active=True).first() if name else None
        if name and (user is None or not topics.may_see(Gate.of(user), topic)):
            raise Invalid(f"Nobody called '{name[:150]}' can see this {topic.kind}.")
        if user != topic.assignee:
            Topic.objects.filter(pk=number).update(assignee=user)
            note(gate, topic, Event.ASSIGNED, name)
            if user:
                tell_of_topic(gate, topic, Reason.ASSIGNED, to=user)


def close(gate: Gate, number: int, text: str = "", change: int | None = None) -> None:
    """`change` is the one that settles it. For a proposal, closing is declining or withdrawing."""
    with writing():
        topic = _to_settle(gate, number)
        if topic.state != Topic.State.OPEN:
            raise Invalid(f"This {topic.kind} is {topic.state} already.")
        if topic.kind == Topic.Kind.PROPOSAL:
            settle(gate, topic, Topic.State.DECLINED, text)
        else:
            settling = Change.objects.get(number=read_change(gate, change, limit=1).number) if change else None
            settle(gate, topic, Topic.State.CLOSED, text, settling)


def reopen(gate: Gate, number: int, text: str = "") -> None:
    with writing():
        topic = _to_settle(gate, number)
        if topic.state == Topic.State.ACCEPTED:
            raise Invalid("An accepted proposal stays so. Undo its change instead.")
        if topic.state != Topic.State.OPEN:
            Topic.objects.filter(pk=number).update(state=Topic.State.OPEN, closed_by=None, change=None)
            note(gate, topic, Event.REOPENED, text)
        elif text.strip():
            note(gate, topic, text=text)
        if text.strip():
            tell_of_topic(gate, topic, Reason.COMMENTED, text)


def settle(gate: Gate, topic: Topic, state: Topic.State, text: str = "", change: Change | None = None) -> None:
    Topic.objects.filter(pk=topic.pk).update(state=state, closed_by=gate.user, change=change)
    note(gate, topic, Event(state), text)
    tell_of_topic(gate, topic, Reason.SETTLED, text)


def note(gate: Gate, topic: Topic, event: str = "", text: str = "", axiom: str = "") -> Comment:
    author = speaker(gate, topic.package)
    return Comment.objects.create(
        topic=topic, author=author, event=event, text=_text(text), axiom=axiom, revision=topic.revision
    )


def _to_settle(gate: Gate, number: int) -> Topic:
    topic = topics.find_topic(gate, number)
    speaker(gate, topic.package)
    if not topics.may_settle(gate, topic):
        raise Forbidden(f"Only its author, its assignee or an editor can close or reopen this {topic.kind}.")
    return topic


def speaker(gate: Gate, package: Package) -> User:
    gate.require_writer()
    if gate.user is None or not topics.may_discuss(gate, package):
        raise Forbidden(f"This takes an account, and a token that isn't limited to other packages than {package.name}.")
    return gate.user


def _text(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise Invalid(f"A text has up to {MAX_TEXT:,} characters.")
    return storable(text).replace("\r\n", "\n").strip()

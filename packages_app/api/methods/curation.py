"""Requests, discussions, proposals and house rules."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from django.conf import settings
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit import precheck
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.notices import watches
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.actions.packages import house_rules
from packages_app.actions.proposals import proposal_review
from packages_app.actions.proposals import topics as actions
from packages_app.api import schemas
from packages_app.api.checks import BrokenRule, Check, broken_rules, check_of
from packages_app.api.methods.reasoning import Wait
from packages_app.api.page_names import PageName, page_named
from packages_app.api.paging import Cursor, Limit, Paged, by_number, by_offset, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import Changed, Done, Force, PackageName, Version
from packages_app.jobs import waits
from packages_app.models import Comment, Role, Topic
from packages_app.reading.history.history import changes_among
from packages_app.reading.notices import notices
from packages_app.reading.pages.listing import Listing
from packages_app.reading.proposals import proposals, topics
from packages_app.reasoning.checks.edit_check import Deadline
from packages_app.reasoning.checks.house_rules import Occasion
from packages_app.reasoning.proposals import reviews

Number = Annotated[Version, Meta(description="The number of a request, a discussion or a proposal.")]
Markdown = Annotated[str, Meta(description="Markdown. @name tells somebody.")]
Revision = Annotated[Version, Meta(description="The proposal's `revision` that was reviewed.")]


class TopicFacts(msgspec.Struct):
    number: int
    kind: str
    state: str
    package: str
    term: str
    title: str
    text: str
    author: str
    agent_of: Annotated[str | None, Meta(description="The author's owner, if the author is an agent.")]
    assignee: str | None
    created: datetime
    revision: int
    change: Annotated[int | None, Meta(description="The change that settled it.")]


class Said(msgspec.Struct):
    author: str
    time: datetime
    event: Annotated[str, Meta(description="Such as `approved`; empty for a plain comment.")]
    text: str
    axiom: Annotated[str, Meta(description="The line of a proposal that it is about, or empty.")]


class Review(msgspec.Struct):
    revision: int
    authors: list[str]
    approvers: list[str]
    clashes: Annotated[list[schemas.PageDifference], Meta(description="What was saved since, where that clashes.")]
    check: Annotated[Check | None, Meta(description="Null while the reasoner is still at work.")]
    warnings: Annotated[list[str], Meta(description="About terms that are out of use, or that it would leave so.")] = []


class Accepted(msgspec.Struct):
    changes: Annotated[dict[int, int], Meta(description="For each proposal that was accepted, its change.")]
    refused: Annotated[dict[int, str], Meta(description="For each that stays open, why.")]
    unchecked: Annotated[dict[int, str], Meta(description="By proposal: why its change has had no finished check.")]
    warnings: Annotated[dict[int, list[str]], Meta(description="By proposal: as those of `proposal.accept`.")]


class Rule(msgspec.Struct):
    number: int
    demands: str
    is_error: bool
    occasions: list[str]


class Breaches(msgspec.Struct):
    items: list[BrokenRule]


class Notice(msgspec.Struct):
    text: str
    time: datetime
    topic: int | None
    change: int | None
    address: str


def _facts(gate: Gate, topic: Topic) -> TopicFacts:
    owner = topic.author.agent.owner.username if hasattr(topic.author, "agent") else None
    settled = changes_among(gate, [topic.change.number or 0], 0) if topic.change else []
    return TopicFacts(
        *(topic.pk, topic.kind, topic.state, topic.package.name, topic.term, topic.title, topic.text),
        *(topic.author.username, owner, topic.assignee.username if topic.assignee else None, topic.created),
        *(topic.revision, settled[0].number if settled else None),
    )


@method("topic.list")
def list_topics(
    gate: Gate,
    package: PackageName | None = None,
    kind: Literal["request", "discussion", "proposal"] | None = None,
    state: Literal["open", "closed", "accepted", "declined"] | None = "open",
    term: PageName | None = None,
    author: str = "",
    assignee: str = "",
    by_agents: bool = False,
    cursor: Cursor = None,
    limit: Limit = 50,
) -> Paged[TopicFacts]:
    """Requests, discussions and proposals, the newest first. `closed` stands for all that are settled."""
    within = None if package is None else gate.package(package)
    if term and package:
        term = page_named(gate, package, term)[1]
    choice = topics.Choice(within, kind or "", state or "", term, assignee, author, by_agents)
    return by_number(
        cursor,
        lambda before: topics.list_topics(gate, choice, before, limit),
        lambda each: each.pk,
        lambda each: _facts(gate, each),
    )


@method("topic.get")
def get_topic(gate: Gate, topic: Number) -> TopicFacts:
    """One request, discussion or proposal."""
    return _facts(gate, topics.find_topic(gate, topic))


@method("topic.comments")
def comments(gate: Gate, topic: Number, cursor: Cursor = None, limit: Limit = 100) -> Paged[Said]:
    """What was said and done, the oldest first."""

    def show(each: Comment) -> Said:
        return Said(each.author.username, each.time, each.event, each.text, each.axiom)

    return from_list(cursor, limit, topics.comments_on(topics.find_topic(gate, topic)), show)


@method("topic.comment", writes=True)
def comment(
    gate: Gate,
    topic: Number,
    text: Markdown,
    axiom: Annotated[str, Meta(description="A proposed line's `exact` text.")] = "",
) -> Done:
    """Adds a comment, perhaps about one axiom of a proposal."""
    actions.comment(gate, topic, text, axiom)
    return Done()


@method("topic.assign", writes=True)
def assign(gate: Gate, topic: Number, user: str | None) -> TopicFacts:
    """Gives it to somebody, or with null to nobody."""
    actions.assign(gate, topic, user or "")
    return get_topic(gate, topic)


@method("topic.close", writes=True)
def close(gate: Gate, topic: Number, text: Markdown = "", change: Version | None = None) -> TopicFacts:
    """Closes a request or a discussion, naming the change that settles it; declines or withdraws a proposal."""
    actions.close(gate, topic, text, change)
    return get_topic(gate, topic)


@method("topic.reopen", writes=True)
def reopen(gate: Gate, topic: Number) -> TopicFacts:
    """Opens again what was closed or declined."""
    actions.reopen(gate, topic)
    return get_topic(gate, topic)


@method("request.create", writes=True)
def request_term(gate: Gate, package: PackageName, title: str, text: Markdown = "") -> TopicFacts:
    """Asks for a term that is missing."""
    return _facts(gate, actions.request_term(gate, gate.package(package), title, text))


@method("discussion.create", writes=True)
def discuss(gate: Gate, package: PackageName, term: PageName, title: str, text: Markdown = "") -> TopicFacts:
    """Raises something about a page."""
    return _facts(gate, actions.start_discussion(gate, *page_named(gate, package, term), title, text))


@method("proposal.create", writes=True)
def start(
    gate: Gate, package: PackageName, title: str, text: Markdown = "", settles: Number | None = None
) -> TopicFacts:
    """Starts an empty proposal. Pass its number as `proposal` to the methods that edit."""
    return _facts(gate, actions.start_proposal(gate, gate.package(package), title, text, settles))


@method("proposal.pages")
def proposed_pages(
    gate: Gate, proposal: Number, cursor: Cursor = None, limit: Limit = 100
) -> Paged[schemas.PageDifference]:
    """The axioms that a proposal would change."""
    found = topics.find_topic(gate, proposal, Topic.Kind.PROPOSAL)
    return by_offset(
        cursor, limit, lambda offset: proposals.differences(gate, found, offset, limit), schemas.difference_of
    )


@method("proposal.review")
def review(gate: Gate, proposal: Number, wait: Wait = 60) -> Review:
    """The inferences that it would change in the packages as they are now, its clashes, and who approves."""
    found = topics.find_topic(gate, proposal, Topic.Kind.PROPOSAL)
    is_open = found.state == Topic.State.OPEN
    if is_open and reviews.current_check(gate, found) is None:
        if not reviews.is_under_way(found) and (gate.role(found.package) or 0) >= Role.CONTRIBUTOR:
            proposal_review.review_again(gate, proposal)
        if job := topics.find_topic(gate, proposal).review:
            waits.wait_for(job, wait)
        found = topics.find_topic(gate, proposal)
    inside, check = proposals.within(gate, found), reviews.current_check(gate, found) if is_open else None
    return Review(
        found.revision,
        [user.username for user in topics.authors_of(found)],
        [user.username for user in topics.approvers_of(found)],
        [schemas.difference_of(each.saved) for each in (proposal_review.stale_pages(gate, found) if is_open else ())],
        check_of(inside, check, precheck.breaches(inside, [], check)) if check else None,
        proposal_review.cautions_for(gate, found) if is_open else [],
    )


@method("proposal.approve", writes=True)
def approve(gate: Gate, proposal: Number, revision: Revision, text: Markdown = "") -> Done:
    """For an editor who is a person, and not one of its authors."""
    proposal_review.approve(gate, proposal, revision, text)
    return Done()


@method("proposal.accept", writes=True)
def accept(gate: Gate, proposal: Number, revision: Revision, force: Force = False) -> Changed:
    """Checks it again, and saves it as one change that credits its authors."""
    return schemas.changed(proposal_review.accept(gate, proposal, revision, force))


@method("proposal.accept_many", writes=True)
def accept_many(
    gate: Gate, proposals: Annotated[list[tuple[Number, Revision]], Meta(description="Numbers with revisions.")]
) -> Accepted:
    """Accepts each in turn. One that brings a conflict or clashes stays open."""
    outcomes = proposal_review.accept_many(gate, proposals).items()
    saved = {number: result for number, result in outcomes if isinstance(result, SaveResult)}
    made = {number: result.change for number, result in saved.items() if result.change}
    unchecked = {number: result.unchecked for number, result in saved.items() if result.unchecked}
    warnings = {number: told for number, result in saved.items() if (told := schemas.cautions(result)[0])}
    return Accepted(made, {number: why for number, why in outcomes if isinstance(why, str)}, unchecked, warnings)


@method("house_rule.list")
def list_rules(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 200) -> Paged[Rule]:
    """What a package demands of saves, proposals and releases."""
    rules = house_rules.visible_rules(gate, gate.package(package))
    return from_list(cursor, limit, rules, lambda each: Rule(each[0].pk, each[1], each[0].is_error, each[0].occasions))


@method("house_rule.add", writes=True)
def add_rule(
    gate: Gate,
    package: PackageName,
    kind: Literal["report", "equivalence", "statement", "query", "shapes"],
    subject: Annotated[str, Meta(description="A report's item or rule, a statement, or a saved query's name.")] = "",
    expected: Literal["yes", "no", "unknown"] = "yes",
    is_error: bool = False,
    occasions: tuple[Occasion, ...] = tuple(Occasion),
) -> Done:
    """For managers."""
    house_rules.add_rule(gate, gate.package(package), kind, subject, expected, is_error, occasions)
    return Done()


@method("house_rule.remove", writes=True)
def remove_rule(gate: Gate, package: PackageName, number: Version) -> Done:
    """For managers."""
    house_rules.remove_rule(gate, gate.package(package), number)
    return Done()


@method("house_rule.run")
def run_rules(gate: Gate, package: PackageName) -> Breaches:
    """All that breaks a package's house rules now. For those with a role there."""
    within, deadline = gate.require(gate.package(package), Role.READER), Deadline(settings.WIKINT_QUESTION_SECONDS)
    return Breaches(broken_rules(house_rules.run_rules(gate, [within], deadline.limits)))


@method("watch.set", writes=True)
def set_watch(
    gate: Gate, package: PackageName, extent: Literal["page", "branch", "package"], term: PageName = "", on: bool = True
) -> Done:
    """Starts or stops watching."""
    watches.set_watch(gate, *page_named(gate, package, term), extent, on)
    return Done()


@method("notice.list")
def list_notices(gate: Gate, cursor: Cursor = None, limit: Limit = 50) -> Paged[Notice]:
    """The caller's notices, the newest first."""

    def read(offset: int) -> Listing[notices.Told]:
        rows = list(notices.own_notices(gate)[offset : offset + limit + 1])
        return Listing(notices.in_words(gate, rows[:limit]), len(rows) > limit)

    if gate.user:
        tell_watchers(gate.user)
    return by_offset(
        cursor, limit, read, lambda each: Notice(each.text, each.time, each.topic, each.change, each.address)
    )

"""One sync: fetch, take in the commits, send the changes, and store how that ended."""

from collections.abc import Callable

import msgspec
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.git import clones, outgoing, tags
from packages_app.actions.git.incoming import Incoming
from packages_app.actions.git.program import ProgramFailed
from packages_app.actions.git.project_files import find_edit_file
from packages_app.actions.git.pulls import Pulls
from packages_app.actions.git.remotes import Remote, quoted
from packages_app.actions.git.rounds import SyncRound
from packages_app.actions.git.stops import Overtaken, Paused
from packages_app.actions.notices.notice_send import tell_of_pause
from packages_app.activity import happened
from packages_app.content.summary import storable
from packages_app.errors import Invalid, Refusal
from packages_app.models import Repository, Role
from packages_app.reading.git.stops import Stop
from packages_app.storage.pages import store
from reasoner.errors import InputError
from reasoner.syntax import Format

State = Repository.State
MAX_ROUNDS = 8
MAX_NOTES = 50


def sync_repository(pk: int, progress: Callable[[str], None] = lambda stage: None) -> None:
    """With the rights of whoever made the link. Each step is stored with its effect, so it may be killed anywhere."""
    if (key := Repository.objects.filter(pk=pk).values_list("key", flat=True).first()) is None:
        return
    notes: list[str] = []
    with clones.opened(key) as clone:
        for _ in range(MAX_ROUNDS):
            if (repository := Repository.objects.filter(pk=pk).first()) is None:
                return
            gate = Gate.of(repository.manager) if repository.manager else Gate.system()
            try:
                _finish(
                    SyncRound(
                        repository, clone, Remote(repository, clone), gate, progress, store.newest_change(), notes
                    )
                )
            except Overtaken:
                continue
            return
    note_failure(pk, "The branch or the pages kept changing during the sync. It will be tried again.")


def note_failure(pk: int, detail: str) -> None:
    fields = {"tried": timezone.now(), "looked": store.newest_change()}
    with writing():
        for repository in Repository.objects.filter(pk=pk).exclude(state=State.FAILED):
            tell_of_pause(repository)
        Repository.objects.filter(pk=pk).update(state=State.FAILED, detail=storable(detail), stop=None, **fields)


def _finish(round: SyncRound) -> None:
    repository = round.repository
    state, detail, stop, before = State.IN_STEP, "", None, repository.commit
    try:
        _exchange(round)
    except Paused as pause:
        state, detail, stop = pause.state, str(pause), pause.stop
    except (Refusal, InputError) as refusal:
        state, detail = State.FAILED, str(refusal)
    except ProgramFailed as failure:
        round.clone.discard()
        state, detail = State.FAILED, f"It will be tried again. Git said: {quoted(str(failure), repository.token)}"
    if state != repository.state:
        happened(f"The git link of {repository.name} is {state.value}", None)
    notes = [storable(note) for note in dict.fromkeys(round.notes)][:MAX_NOTES]
    # A lock runs out by itself. In the same state, a decision may have led on to the next thing to decide.
    is_next = stop and repository.decision and repository.stop and stop.mark != repository.stop["mark"]
    is_news = state not in (State.IN_STEP, State.LOCKED) and (state != repository.state or is_next)
    with writing():
        round.save(
            state=state,
            detail=storable(detail),
            stop=msgspec.to_builtins(stop),
            decision=None if state == State.IN_STEP else repository.decision,
            notes=notes if notes or repository.commit != before or repository.host else repository.notes,
            host_keys=round.remote.host_keys,
            tried=timezone.now(),
            looked=round.looked,
        )
        if is_news:
            tell_of_pause(repository)


def _exchange(round: SyncRound) -> None:
    repository = round.repository
    _require_rights(round)
    round.progress("Fetching")
    if not repository.branch:
        round.save(branch=round.remote.default_branch())
    head = round.remote.fetch(repository.branch)
    if not repository.path:
        round.save(path=find_edit_file(round, head))
    if head:
        outgoing.note_arrived_push(round, head)
    if head is None or (
        not repository.commit and repository.package_id and not round.clone.files(head, [repository.path])
    ):
        _start_file(round, head)
        head = repository.commit
    _stay_paused(round, head)
    if repository.host:
        pulls = Pulls(round, head)
        merged = pulls.merged()
        Incoming(round, head, merged).take_in()
        pulls.note_taken_in(merged)
        pulls.send()
    else:
        Incoming(round, head).take_in()
        outgoing.send(round, head)
    _note_absent_imports(round)
    tags.send_tags(round)


def _require_rights(round: SyncRound) -> None:
    gate, manager = round.gate, round.repository.manager
    try:
        gate.require(round.package, Role.MANAGER) if round.repository.package_id else gate.require_creator()
    except Refusal:
        raise Invalid(f"{manager} made this link, and is no longer a manager. A manager can save it again.") from None


def _start_file(round: SyncRound, head: str | None) -> None:
    repository = round.repository
    if head is None and (repository.commit or not repository.package_id or not round.remote.is_empty()):
        raise Paused(State.UNREACHABLE, f"The repository has no branch {repository.branch}.")
    if repository.host or Format.named_by(repository.path) is None:
        why = "nothing is pushed to a protected branch" if repository.host else "its ending names no format"
        raise Paused(State.UNREADABLE, f"The branch has no {repository.path}. Wikint can't add it, since {why}.")
    outgoing.add_file(round, head)


def _stay_paused(round: SyncRound, head: str) -> None:
    """Spares reading the same files again while neither side has moved."""
    repository, packages = round.repository, round.gate.graph.packages
    stop = msgspec.convert(repository.stop, Stop | None)
    if stop is None or stop.head != head or repository.state not in (State.CLASH, State.UNREADABLE):
        return
    linked = [*repository.files.values_list("package", flat=True), *filter(None, [repository.package_id])]
    if repository.decision is None and all(packages[pk].changed <= repository.looked for pk in linked):
        raise Paused(State(repository.state), repository.detail, stop)


def _note_absent_imports(round: SyncRound) -> None:
    graph, linked = round.gate.graph, set(round.repository.files.values_list("package", flat=True))
    for link in (link for pk in sorted(linked) for link in graph.links(pk)):
        if link.target_id not in linked and link.iri.startswith("urn:wikint:"):
            round.notes.append(f"The import <{link.iri}> is only in the wiki. Export it into the repository.")

"""A preview shows the lines that a step then writes, and the inferences that it then gains and loses."""

from tests.stateful.fresh import fresh


def the_preview_matched_the_result(run, outcome):
    step = outcome.step
    if not outcome.is_live:
        return
    assert outcome.preview_refusal is None, f"it was saved, but its preview said: {outcome.preview_refusal}"
    if outcome.shown_pages is not None:
        _compare_pages(outcome, outcome.shown_pages)
    for pk, effects in outcome.shown_effects.items():
        _compare_effects(outcome, pk, effects, lambda term: True)
    if step.shown_pages is not None and not outcome.is_late:
        # It shows the lines as the file has them, and says which of them go to another term or package.
        said = _rerouting(step.shown_warnings or ())
        assert _rerouting(outcome.told) <= said, f"its preview didn't say {_rerouting(outcome.told) - said}"
        if not said:
            _compare_pages(outcome, step.shown_pages)
    for pk, effects in step.shown_effects.items() if not outcome.is_late else ():
        _compare_effects(outcome, pk, effects, lambda term, pk=pk: (pk, term) in outcome.after.pages.lines)


def _rerouting(notices):
    return {each for each in notices if "is said of that term" in each or "went there" in each}


def _compare_pages(outcome, shown):
    def visible(pages):
        """What is hidden from the author before or after is left out, and so are the rankings that follow axioms."""
        hidden = {iri for pk, _ in pages for iri in outcome.step.gate.hidden(pk).iris}
        hidden |= outcome.before.hidden_from(outcome.step.user)
        return {
            (page, sign, each)
            for page, sides in pages.items()
            for sign, side in zip("+-", (sides[0] - sides[1], sides[1] - sides[0]), strict=True)
            for each in side
            if hidden.isdisjoint(each.words) and not each.is_ranking
        }

    written, shown = visible(outcome.changed), visible(shown)
    assert written == shown, f"only shown: {shown - written}; only written: {written - shown}"


def _compare_effects(outcome, pk, effects, is_listed):
    """A preview lists only the nearest parents, so it must be right in those, and be empty only if nothing changes."""
    old, new = fresh(outcome.before.logic(pk)), fresh(outcome.after.logic(pk))
    where = f"in {outcome.after.packages[pk].name}"
    assert effects.consistent == new.hierarchy.consistent, f"it foresaw consistent={effects.consistent} {where}"
    if not (old.hierarchy.consistent and new.hierarchy.consistent):
        return
    assert set(effects.emptied) == new.empty - old.empty, f"it foresaw that {effects.emptied} are emptied {where}"
    lasting = {term.iri for term in old.hierarchy.ancestors} & {term.iri for term in new.hierarchy.ancestors}
    sides = {"gained": (effects.gained, new.below - old.below), "lost": (effects.lost, old.below - new.below)}
    for word, (listed, real) in sides.items():
        pairs = {(each.term, each.other) for each in listed if not each.by_default and each.term in lasting}
        assert pairs <= real, f"it foresaw {pairs - real} {word} {where}"
        real = {pair for pair in real if lasting.issuperset(pair) and is_listed(pair[0])}
        assert listed or not real, f"it foresaw nothing {word} {where}, but there is {real}"

"""What must hold after every step. Each takes the run and the step's outcome."""

from tests.stateful.invariants.edits import no_edit_is_lost, undo_restores_the_export
from tests.stateful.invariants.hiding import no_hidden_term_reaches_an_outsider
from tests.stateful.invariants.inferences import stored_results_equal_a_fresh_run
from tests.stateful.invariants.iris import no_dead_iri_is_in_use
from tests.stateful.invariants.previews import the_preview_matched_the_result
from tests.stateful.invariants.rules import no_rule_was_bypassed

INVARIANTS = [
    no_hidden_term_reaches_an_outsider,
    no_edit_is_lost,
    no_dead_iri_is_in_use,
    no_rule_was_bypassed,
    the_preview_matched_the_result,
    undo_restores_the_export,
    stored_results_equal_a_fresh_run,
]

"""Tags that show, on a term's page, the rankings and exceptions that concern it."""

from django.template import Context, Library

from packages_app.reading.history.history import PageDiff
from packages_app.reading.pages.pages import PageView
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.rankings.ranked import TermRanks, ranks_of
from packages_app.web.common.views import gate_of
from reasoner.ranking import can_be_ranked

register = Library()
register.filter(can_be_ranked)
register.filter(PageDiff.pair_ranked_by)


@register.filter
def term_for(names: WikiNames, iri: str) -> Term:
    return names.term(iri)


@register.simple_tag(takes_context=True)
def term_ranks(context: Context, page: PageView) -> TermRanks | None:
    ranks = ranks_of(gate_of(context["request"]), context["package"], page.term.iri)
    if ranks:
        page.names.preload(ranks.lines)
    return ranks

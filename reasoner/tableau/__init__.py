"""The complete procedure for OWL 2 DL: a hypertableau (Motik, Shearer, Horrocks 2009) over the normal form."""

from reasoner.tableau.knowledge import Knowledge
from reasoner.tableau.questions import MEMBER, Claim, Tableau
from reasoner.tableau.search import ModelStatus

__all__ = ["MEMBER", "Claim", "Knowledge", "ModelStatus", "Tableau"]

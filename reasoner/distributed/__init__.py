"""Reasoning with sealed packages, whose owners answer messages and never hand over an axiom.

Two sets of axioms that share only classes have a common model exactly when each has a model and both models use the
same combinations of those classes (Baader, Lutz, Sturm and Wolter 2002). The asker and the owners look for such models.
"""

from reasoner.distributed.front import SealedReasoner
from reasoner.distributed.owner import Owner
from reasoner.distributed.party import NoReply, Party

__all__ = ["NoReply", "Owner", "Party", "SealedReasoner"]

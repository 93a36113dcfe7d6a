""" "Why?" as an argument in steps: a tree of small inferences, each checked, whose leaves are stated axioms."""

from reasoner.arguments.argument import Argued, Inference, argue

__all__ = ["Argued", "Inference", "argue"]

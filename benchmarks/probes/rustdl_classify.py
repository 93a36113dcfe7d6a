"""Prints each class with its parents and equivalents, as rustdl finds them. The argument is the file."""

import sys

import rustdl

result = rustdl.classify(sys.argv[1])
empty = set(result.unsatisfiable)
for term in result.classes:
    nothing = ["http://www.w3.org/2002/07/owl#Nothing"]
    for above in nothing if term in empty else [*result.direct_subsumers(term), *result.equivalent_classes(term)]:
        print(term, above, sep="\t")

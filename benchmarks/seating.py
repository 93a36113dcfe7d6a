"""An ontology that only search can classify, in parts that have nothing to do with each other."""

NAMESPACE = "https://example.org/seating#"


def seating(classes: int, pigeons: int) -> bytes:
    """Each class seats pigeons in holes, or is Crowded. Those with an even number have a hole too few."""
    axioms = []
    for number in range(classes):
        everybody, holes = range(pigeons), range(pigeons if number % 2 else pigeons - 1)
        seat = f":s{number}_{{}}_{{}}".format
        for pigeon in everybody:
            seats = " ".join(seat(pigeon, hole) for hole in holes)
            axioms.append(f"SubClassOf(:C{number} ObjectUnionOf(:Crowded {seats}))")
        axioms += [f"DisjointClasses({' '.join(seat(pigeon, hole) for pigeon in everybody)})" for hole in holes]
    return "\n".join([f"Prefix(:=<{NAMESPACE}>)", f"Ontology(<{NAMESPACE[:-1]}>", *axioms, ")"]).encode()

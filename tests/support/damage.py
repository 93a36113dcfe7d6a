"""Seeded damage to a text, for showing that a reader refuses politely whatever it is given."""

import random


def mutations(text, pieces, count):
    """Each has a few stretches cut out, repeated, moved or replaced by one of `pieces`."""
    rng = random.Random(0)
    for _ in range(count):
        damaged = text
        for _ in range(rng.randint(1, 4)):
            start, other = rng.randrange(len(damaged)), rng.randrange(len(damaged))
            end = start + rng.choice([0, 1, 1, 3, 10, 60])
            damaged = damaged[:start] + rng.choice(["", damaged[other : other + 30], *pieces]) + damaged[end:]
        yield damaged

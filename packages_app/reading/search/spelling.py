"""What a word may have been meant as, if it is mistyped or in the plural."""

from collections.abc import Callable
from string import ascii_lowercase

SHORTEST, LONGEST = 4, 30


def one_slip_from(word: str) -> set[str]:
    """The word, and all that differ from it by one letter missing, added or wrong, or by two swapped.

    Asking the index for each takes about as long on a large site as on a small one. Short words and IDs stay as typed.
    """
    if not SHORTEST <= len(word) <= LONGEST or not word.isalpha():
        return {word}
    letters = set(ascii_lowercase if word.isascii() else word)
    found = {word}
    for cut in range(len(word) + 1):
        start, rest = word[:cut], word[cut:]
        found.update((start + rest[1:], start + rest[1:2] + rest[:1] + rest[2:]))
        found.update(start + letter + end for letter in letters for end in (rest, rest[1:]))
    return found


# The endings of an English noun in the singular and the plural, with the Latin and Greek ones of the sciences.
_ENDINGS = (
    *[("", "s"), ("y", "ies"), ("f", "ves"), ("fe", "ves"), ("man", "men"), ("child", "children")],
    *[(end, f"{end}es") for end in ("s", "x", "z", "ch", "sh", "o")],
    *[("us", "i"), ("um", "a"), ("on", "a"), ("a", "ae"), ("is", "es"), ("ex", "ices"), ("ix", "ices")],
    *[("ma", "mata"), ("ouse", "ice"), ("oot", "eet"), ("ooth", "eeth"), ("oose", "eese"), ("person", "people")],
)
_SHORTEST_NOUN = 3


def singulars_of(word: str) -> set[str]:
    """Guesses, of which the index knows the right one."""
    found = {word.removesuffix(many) + one for one, many in _ENDINGS if word.endswith(many)}
    return {each for each in found if len(each) >= _SHORTEST_NOUN and each.isalpha()}


def in_other_number(word: str) -> set[str]:
    if len(word) < _SHORTEST_NOUN or not word.isalpha():
        return set()
    return singulars_of(word) | {word.removesuffix(one) + many for one, many in _ENDINGS if word.endswith(one)}


def near_to(word: str) -> set[str]:
    return set[str]().union(*map(one_slip_from, {word, *singulars_of(word)}))


def with_one_word_changed(words: list[str], variants: Callable[[str], set[str]]) -> set[str]:
    """Whole names, joined as the index of names has them."""
    return {"".join([*words[:at], each, *words[at + 1 :]]) for at, word in enumerate(words) for each in variants(word)}

"""The words that a mistyped word may have been meant as."""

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

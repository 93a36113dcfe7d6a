"""An agent that finds likely duplicates between two packages, and proposes the equivalences that are harmless.

    WIKINT_TOKEN=… python examples/duplicate_finder.py http://127.0.0.1:8000 FIRST SECOND BRIDGE

BRIDGE is a package that imports both, or is one of them and imports the other. The proposals go there.
"""

import argparse
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator

from wikint.client import Client, Refused, Term


def plain(name: str) -> str:
    """Without case, accents, punctuation and the order of words."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    return " ".join(sorted(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).casefold())))


def by_name(site: Client, package: str) -> dict[str, list[Term]]:
    found = defaultdict(list)
    for term in site.terms(package, "class"):
        if term["package"] == package and not term["deprecated"]:
            synonyms = site.call("term.get", package=package, term=f"<{term['iri']}>")["synonyms"]
            for name in set(map(plain, [term["label"], *synonyms])) - {""}:
                found[name].append(term)
    return found


def likely_duplicates(site: Client, first: str, second: str) -> Iterator[tuple[Term, Term, str]]:
    ours, theirs, seen = by_name(site, first), by_name(site, second), set()
    for name in sorted(ours.keys() & theirs.keys()):
        # A name that several terms of one package share says little.
        if len(ours[name]) == len(theirs[name]) == 1:
            one, other = ours[name][0], theirs[name][0]
            if one["iri"] != other["iri"] and (one["iri"], other["iri"]) not in seen:
                seen.add((one["iri"], other["iri"]))
                yield one, other, name


def objection(site: Client, bridge: str, axiom: str) -> str:
    check = site.apply(bridge, [axiom], dry_run=True, propose=True)["check"]
    assert check
    if check["conflict"]:
        return str(check["conflict"])
    if not check["pages"] or any(finding["sort"] == "redundant" for finding in check["findings"]):
        return "It is known already."
    errors = [rule["message"] for rule in check["house_rules"] if rule["is_error"]]
    return " ".join(errors) if check["finished"] else "The reasoner couldn't finish its check."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("url", "first", "second", "bridge"):
        parser.add_argument(name)
    given = parser.parse_args()
    site = Client(given.url, os.environ.get("WIKINT_TOKEN", ""))
    # What was declined once isn't proposed again.
    earlier = {each["title"] for each in site.each("topic.list", package=given.bridge, kind="proposal", state=None)}
    for one, other, name in likely_duplicates(site, given.first, given.second):
        title = " ".join(f"'{one['label']}' ({one['iri']}) is '{other['label']}' ({other['iri']})".split())[:500]
        axiom = f"EquivalentClasses(<{one['iri']}> <{other['iri']}>)"
        if reason := "It was proposed before." if title in earlier else objection(site, given.bridge, axiom):
            print(f"skipped\t{one['label']}\t{other['label']}\t{reason}")
            continue
        evidence = f"Both have a label or a synonym with the words “{name}”. The reasoner finds no new conflict."
        made = site.apply(given.bridge, [axiom], summary=title, evidence=evidence, propose=True)
        print(f"proposed\t{one['label']}\t{other['label']}\t{given.url}/topics/{made['proposal']}")


if __name__ == "__main__":
    try:
        main()
    except (Refused, OSError) as error:
        raise SystemExit(str(error)) from None

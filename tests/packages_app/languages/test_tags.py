import pytest

from packages_app.content.languages.tags import collation, direction, name_of, offered, read_language
from packages_app.content.languages.texts import best_tag
from packages_app.errors import Invalid


@pytest.mark.parametrize(
    ("typed", "tag"),
    {
        **dict.fromkeys(["German", " german ", "Deutsch", "DE", "@de", "deu", "ger"], "de"),
        **dict.fromkeys(["pt_BR", "Portuguese (Brazil)"], "pt-br"),
        "العربية": "ar",
        "Ga": "gaa",
        "ga": "ga",
        "Lao": "lo",
        "yua": "yua",
        "x-own": "x-own",
        "": "",
    }.items(),
)
def test_a_name_or_a_tag_is_read(typed, tag):
    assert read_language(typed) == tag


@pytest.mark.parametrize("typed", ["Germna", "xx", "de-", "en US!", "\ud800", "de-" + "abcde-" * 99 + "x"])
def test_what_is_no_language_is_refused(typed):
    with pytest.raises(Invalid, match=r"Did you mean German \(de\)" if typed == "Germna" else "is not a language"):
        read_language(typed)


def test_each_language_on_offer_can_be_typed_by_its_tag_or_its_name():
    for tag, _ in offered():
        assert read_language(tag) == tag.lower()
        assert name_of(read_language(name_of(tag))) == name_of(tag)


@pytest.mark.parametrize(
    ("wanted", "present", "best"),
    [
        ("de-ch", "en de de-at de-ch", "de-ch"),
        ("de-ch fr", "fr de-at de", "de"),
        ("de fr", "fr de-at", "de-at"),
        ("zh-tw", "zh-hans zh-hant", "zh-hant"),
        ("sr-latn", "sr-cyrl", None),
        ("he", "en iw", "iw"),
        ("en", "german x-own en-a und", "en-a"),
    ],
)
def test_a_reader_gets_the_nearest_language(wanted, present, best):
    assert best_tag(tuple(present.split()), tuple(wanted.split())) == best


def test_any_tag_of_a_file_has_a_direction_and_an_order():
    tags = {"ar": "rtl", "az-arab": "rtl", "az": "ltr", "german": "auto", "he-a": "rtl", "": "auto"}
    assert {tag: direction(tag) for tag in tags} == tags
    assert all(sorted("ba", key=collation(tag)) == ["a", "b"] for tag in tags)

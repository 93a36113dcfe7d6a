"""A small package in several languages."""

from tests.support.pages import client_of
from tests.support.wiki import classes

DEFINITION = "http://www.w3.org/2004/02/skos/core#definition"


def worded(name, property="rdfs:label", **texts):
    """`worded("Dog", en="dog", de_ch="Hundli")`"""
    tagged = (f'"{text}"@{tag.replace("_", "-")}' for tag, text in texts.items())
    return " ".join(f"AnnotationAssertion({property} :{name} {text})" for text in tagged)


PARK = f"""
{classes("Animal", "Dog", "Cat", "Donkey", "Eagle", "Goat", "Plain")} Declaration(ObjectProperty(:chases))
SubClassOf(:Dog :Animal) SubClassOf(:Cat :Animal) SubClassOf(:Donkey :Animal) SubClassOf(:Eagle :Animal)
SubClassOf(:Goat :Animal) SubClassOf(:Dog ObjectSomeValuesFrom(:chases :Goat)) DisjointClasses(:Goat :Dog)
{worded("Animal", en="animal", de="Tier", sv="djur", ar="حيوان")} {worded("chases", en="chases", de="jagt")}
{worded("Dog", en="dog", de="Hund", sv="hund", ar="كلب")} {worded("Cat", en="cat")}
{worded("Donkey", en="donkey", de="Esel", sv="åsna")} {worded("Eagle", en="eagle", de="Ädler", sv="örn")}
{worded("Goat", en="goat", de="Ziege", de_ch="Geiss", sv="zget")} AnnotationAssertion(rdfs:label :Plain "plain")
{worded("Dog", f"<{DEFINITION}>", en="It barks.", de="Er bellt.", ar="حيوان ينبح.")}
{worded("Cat", f"<{DEFINITION}>", en="It purrs.")} {worded("Cat", "rdfs:comment", de="Noch zu prüfen.")}
"""


def reader(languages, user=None):
    client = client_of(user)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = languages
    return client

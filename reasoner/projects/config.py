"""An ODK project's `ID-odk.yaml`. Names and defaults are those of the ODK's `OntologyProject`."""

import posixpath
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reasoner.owl.vocabulary import OBO
from reasoner.places import excerpt
from reasoner.syntax.yaml_tree import YamlValue, read_yaml

_NAME = re.compile(r"\w[\w.-]*")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_USUAL_CHECKS = ("owldef-self-reference", "iri-range", "label-with-iri", "multiple-replaced_by", "dc-properties")


@dataclass(frozen=True)
class ImportProduct:
    """`method` is the ODK's module type, and for `slme` its kind: `BOT`, `TOP` or `STAR`."""

    id: str
    path: str
    term_list: str
    address: str
    method: str


@dataclass(frozen=True)
class ComponentProduct:
    """`made_from` are the paths of its templates and mapping sets. `address` is where the ODK downloads it."""

    path: str
    made_from: tuple[str, ...]
    address: str


@dataclass(frozen=True)
class OdkConfig:
    """Paths start at the top of the project. `home` is the folder of the configuration, usually `src/ontology`."""

    path: str
    id: str
    title: str
    edit_file: str
    catalog: str
    # What the IRIs of its files start with, and those of its terms. Without `namespaces`, the id tells.
    address: str
    namespaces: tuple[str, ...]
    imports: tuple[ImportProduct, ...]
    imports_folder: str
    components: tuple[ComponentProduct, ...]
    components_folder: str
    patterns_folder: str
    # The folders under `data` whose tables make terms.
    pipelines: tuple[str, ...]
    mappings_folder: str
    artefacts: tuple[str, ...]
    primary_artefact: str
    formats: tuple[str, ...]
    subsets: tuple[str, ...]
    # "" for ROBOT's default profile.
    profile: str
    # The paths of the SPARQL checks.
    checks: tuple[str, ...]
    reports_own_terms_only: bool
    # "ERROR", "WARN", "INFO", or "" if the report never fails.
    fail_on: str
    # The settings that Wikint doesn't act on, each with its line.
    ignored: Mapping[str, int]
    # The line of each setting at the top.
    lines: Mapping[str, int]

    @property
    def home(self) -> str:
        return posixpath.dirname(self.path)

    def beside(self, *parts: str) -> str:
        return posixpath.normpath(posixpath.join(self.home, *parts))


def is_config(path: str) -> bool:
    return path.endswith(("-odk.yaml", "-odk.yml"))


def read_config(data: bytes, path: str, notes: list[str]) -> OdkConfig:
    top, home = read_yaml(data, path, notes), posixpath.dirname(path)
    id, report = _name(top["id"]), top["robot_report"]

    def beside(*parts: str) -> str:
        return posixpath.normpath(posixpath.join(home, *parts))

    def folder(group: str, usual: str) -> str:
        return beside(_relative(top[group]["directory"], usual, home))

    imports, components = folder("import_group", "imports"), folder("components", "components")
    mappings = folder("sssom_mappingset_group", "../mappings")
    base = _text(top["uribase"], OBO).rstrip("/")
    checks = report["custom_sparql_checks"]
    names = map(_name, checks.items()) if "custom_sparql_checks" in report.entries() else _USUAL_CHECKS
    fail_on = report["fail_on"] if report["fail_on"].given else top["report_fail_on"]
    return OdkConfig(
        path=path,
        id=id,
        title=_text(top["title"], id),
        edit_file=beside(f"{id}-edit.{_name(top['edit_format'], 'owl')}"),
        catalog=beside(_relative(top["catalog_file"], "catalog-v001.xml", home)),
        address=f"{base}/{_text(top['uribase_suffix'], id)}",
        namespaces=tuple(map(_iri, top["namespaces"].items())),
        imports=tuple(_import(each, top["import_group"], imports) for each in _products(top["import_group"])),
        imports_folder=imports,
        components=tuple(
            _component(each, components, beside("../templates"), mappings)
            for each in top["components"]["products"].items()
        ),
        components_folder=components,
        patterns_folder=folder("pattern_pipelines_group", "../patterns"),
        pipelines=("default", *(_name(each["id"]) for each in _products(top["pattern_pipelines_group"]))),
        mappings_folder=mappings,
        artefacts=tuple(map(_name, top["release_artefacts"].items())) or ("full", "base"),
        primary_artefact=_name(top["primary_release"], "full"),
        formats=tuple(dict.fromkeys(["owl", *(list(map(_name, top["export_formats"].items())) or ["obo"])])),
        subsets=tuple(_name(each["id"]) for each in _products(top["subset_group"])),
        profile=beside("profile.txt") if _truth(report["custom_profile"], False) else "",
        checks=tuple(beside(f"../sparql/{name}-violation.sparql") for name in dict.fromkeys(names)),
        reports_own_terms_only=_truth(report["use_base_iris"], True),
        fail_on=_one_of(fail_on, ("none", "error", "warn", "info")).upper().removeprefix("NONE"),
        ignored=_ignored(top),
        lines={key: value.line for key, value in top.entries().items()},
    )


def _products(group: YamlValue) -> list[YamlValue]:
    """A group lists products, or just their ids."""
    if _truth(group["disabled"], False):
        return []
    brief = [YamlValue({"id": each}, each.source, each.line) for each in group["ids"].items()]
    return list({_name(each["id"]): each for each in (*brief, *group["products"].items())}.values())


def _import(product: YamlValue, group: YamlValue, folder: str) -> ImportProduct:
    id, chooser = _name(product["id"]), product if product["module_type"].given else group
    method = _name(chooser["module_type"], "slme")
    if method.endswith("slme"):
        method = _one_of(chooser["module_type_slme"], ("bot", "top", "star", "subset")).upper()
    stem = "merged" if _truth(group["use_base_merging"], False) else id
    usual = f"{OBO}{id}/{id}-base.owl" if _truth(product["use_base"], False) else f"{OBO}{id}.owl"
    path, terms = (posixpath.join(folder, name) for name in (f"{stem}_import.owl", f"{id}_terms.txt"))
    return ImportProduct(id, path, terms, _text(product["mirror_from"], usual), method)


def _component(product: YamlValue, folder: str, templates: str, mappings: str) -> ComponentProduct:
    name = _relative(product["filename"], None, folder)
    stem = name.partition(".")[0]
    made_from: list[str] = []
    for switch, key, where, ending in (
        ("use_template", "templates", templates, ".tsv"),
        ("use_mappings", "mappings", mappings, ".sssom.tsv"),
    ):
        if _truth(product[switch], False):
            names = [_relative(each, None, where) for each in product[key].items()] or [stem + ending]
            made_from += [posixpath.normpath(posixpath.join(where, each)) for each in names]
    return ComponentProduct(
        posixpath.normpath(posixpath.join(folder, name)), tuple(made_from), _text(product["source"], "")
    )


def _ignored(top: YamlValue) -> dict[str, int]:
    """Those that would change what the ODK checks or releases."""
    report = top["robot_report"]
    switches = {"use_edit_file_imports": True, "release_use_reasoner": True} | dict.fromkeys(
        ("release_annotate_inferred_axioms", "release_date", "release_diff", "gzip_main", "use_translations"), False
    )
    found = [top[key] for key, usual in switches.items() if _truth(top[key], usual) != usual]
    given = top["release_materialize_object_properties"], top["obo_format_options"], report["upper_ontology"]
    found += [each for each in (*given, report["custom_sparql_exports"]) if each.content]
    for key in ("report_on", "sparql_test_on"):
        found += [each for each in report[key].items() if each.text() != "edit"][:1]
    return {each.key: each.line for each in found}


def _text(value: YamlValue, usual: str | None) -> str:
    return value.text() if value.given or usual is None else usual


def _name(value: YamlValue, usual: str | None = None) -> str:
    if not _NAME.fullmatch(text := _text(value, usual)):
        raise value.error(f"{value.key} has {excerpt(text)}, but a name has only letters, digits, '_', '-' and '.'")
    return text


def _iri(value: YamlValue) -> str:
    if not re.fullmatch(r"[A-Za-z][\w+.-]*:\S+", text := value.text()):
        raise value.error(f"{value.key} has {excerpt(text)}, which isn't the start of an IRI")
    return text


def _relative(value: YamlValue, usual: str | None, start: str) -> str:
    text = _text(value, usual)
    if value.given and posixpath.normpath(posixpath.join(start, text)).split("/")[0] in ("", ".."):
        raise value.error(f"{value.key} has {excerpt(text)}, which lies outside the project")
    return text


def _one_of(value: YamlValue, choices: Sequence[str]) -> str:
    """The first is the default."""
    if (text := _text(value, choices[0]).lower()) not in choices:
        raise value.error(f"{value.key} has {excerpt(value.text())}, but must be one of {', '.join(choices)}")
    return text


def _truth(value: YamlValue, usual: bool) -> bool:
    if value.given and value.text().lower() not in _TRUTHS:
        raise value.error(f"{value.key} has {excerpt(value.text())}, but must be true or false")
    return _TRUTHS[value.text().lower()] if value.given else usual

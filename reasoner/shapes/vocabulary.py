"""SHACL's names."""

SH = "http://www.w3.org/ns/shacl#"

NODE_SHAPE, PROPERTY_SHAPE = SH + "NodeShape", SH + "PropertyShape"
PATH, PROPERTY, NODE, SPARQL = SH + "path", SH + "property", SH + "node", SH + "sparql"
CLASS, DATATYPE, IN = SH + "class", SH + "datatype", SH + "in"
MIN_COUNT, MAX_COUNT = SH + "minCount", SH + "maxCount"
NAME, DESCRIPTION, ORDER, GROUP = SH + "name", SH + "description", SH + "order", SH + "group"
MESSAGE, SEVERITY, DEACTIVATED = SH + "message", SH + "severity", SH + "deactivated"
SELECT, ASK, QUALIFIED = SH + "select", SH + "ask", SH + "qualifiedValueShape"
VIOLATION, WARNING, INFO = SH + "Violation", SH + "Warning", SH + "Info"
TARGET_CLASS, TARGET_NODE = SH + "targetClass", SH + "targetNode"
TARGET_SUBJECTS, TARGET_OBJECTS = SH + "targetSubjectsOf", SH + "targetObjectsOf"


def named(names: str) -> tuple[str, ...]:
    return tuple(SH + name for name in names.split())


TARGETS = (TARGET_CLASS, TARGET_NODE, TARGET_SUBJECTS, TARGET_OBJECTS)
TO_A_SHAPE = named("property node not qualifiedValueShape")
TO_SHAPES = named("and or xone")
COMPARISONS = named("equals disjoint lessThan lessThanOrEquals")
RANGES = named("minInclusive minExclusive maxInclusive maxExclusive")
COUNTS = named("minCount maxCount minLength maxLength qualifiedMinCount qualifiedMaxCount")
SWITCHES = named("closed uniqueLang qualifiedValueShapesDisjoint deactivated")
# The parameters of the constraint components that SHACL defines.
PARAMETERS = (
    *named("class datatype nodeKind"),
    *COUNTS,
    *RANGES,
    *named("pattern flags languageIn uniqueLang in hasValue closed ignoredProperties qualifiedValueShapesDisjoint"),
    *COMPARISONS,
    *TO_A_SHAPE,
    *TO_SHAPES,
    SPARQL,
)
# A page that says anything of a shape names one of these.
OF_SHAPES = frozenset(
    [
        *PARAMETERS,
        *TARGETS,
        *named("NodeShape PropertyShape PropertyGroup ConstraintComponent path parameter select ask declare prefix"),
        *named("message severity deactivated target entailment inversePath alternativePath"),
    ]
)

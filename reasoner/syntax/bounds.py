"""How much a file may hold. docs/formats.md states each of these."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 1_000 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_ARCHIVE_FILES = 10_000

MAX_ENTITIES = 5_000
MAX_ENTITY_CHARACTERS = 100_000
MAX_ENTITY_NESTING = 32

# Some tools nest each cell of an RDF list in the one before, so this is far above the limit on expressions.
MAX_XML_NESTING = 100_000
MAX_JSON_NESTING = 512

# Blank nodes may be shared, so a few triples can stand for an expression of any size.
MAX_SHARED_EXPANSION = 2_000_000

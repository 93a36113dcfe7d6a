pattern_name: lumen
pattern_iri: http://purl.obolibrary.org/obo/newt/patterns/lumen.yaml
description: The space inside an organ.

classes:
  lumen: NEWT:0000005
  organ: BODY:0000002

relations:
  part of: BFO:0000050

vars:
  organ: "'organ'"

name:
  text: "lumen of %s"
  vars:
    - organ

def:
  text: "The space inside the %s."
  vars:
    - organ

equivalentTo:
  text: "'lumen' and 'part of' some %s"
  vars:
    - organ

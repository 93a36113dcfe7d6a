id: newt
title: "Newt Anatomy Ontology"
use_dosdps: TRUE
use_templates: TRUE
use_mappings: TRUE
namespaces:
  - http://purl.obolibrary.org/obo/NEWT_
release_artefacts:
  - base
  - full
  - simple
  - basic
export_formats:
  - owl
  - obo
  - json
import_group:
  products:
    - id: body
components:
  products:
    - filename: muscles.owl
    - filename: stages.owl
      use_template: TRUE
subset_group:
  products:
    - id: newt_slim
sssom_mappingset_group:
  products:
    - id: newt-frog
robot_report:
  fail_on: ERROR
  custom_profile: TRUE
  custom_sparql_checks:
    - plural-label

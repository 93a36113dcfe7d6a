<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <uri name="http://purl.obolibrary.org/obo/newt/components/muscles.owl" uri="components/muscles.owl"/>
    <uri name="http://purl.obolibrary.org/obo/newt/components/stages.owl" uri="components/stages.owl"/>
    <uri name="http://purl.obolibrary.org/obo/newt/imports/body_import.owl" uri="imports/body_import.owl"/>
    <uri name="http://purl.obolibrary.org/obo/newt/patterns/definitions.owl" uri="../patterns/definitions.owl"/>
</catalog>

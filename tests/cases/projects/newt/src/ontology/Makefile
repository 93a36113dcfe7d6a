# Makefile for newt
# Generated using ontology-development-kit

ONT=newt

.PHONY: all
all:
	@echo "The ODK generates the usual steps here."

include newt.Makefile

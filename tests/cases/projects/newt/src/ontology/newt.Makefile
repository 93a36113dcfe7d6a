## Steps of this project that the ODK does not have.

# The list of organs for the poster.
reports/organs.tsv: $(SRC)
	$(ROBOT) export --input $< --header "ID|LABEL" \
		--export $@

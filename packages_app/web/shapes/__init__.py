"""The report of violations, the table of a shape, and the form that shapes make."""

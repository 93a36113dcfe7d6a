"""The tree beside a page, editing in place and in a grid, and what an open page is told."""

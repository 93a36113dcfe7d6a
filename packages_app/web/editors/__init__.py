"""The three views in which a page is edited: a form, a script and Turtle."""

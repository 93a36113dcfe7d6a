"""ODK projects: their files, and what their configuration asks for."""

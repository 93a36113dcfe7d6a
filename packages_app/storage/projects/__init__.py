"""The files of ODK projects."""

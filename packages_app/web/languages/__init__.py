"""The reader's language, and the translator's grid."""

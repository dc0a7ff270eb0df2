"""Which player of an ensemble plays which note: see docs/internals/mixes.md."""

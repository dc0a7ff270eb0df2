"""Which player of an ensemble plays which note: see docs/mixes.md."""

"""The sung melody of a mix: see docs/mixes.md."""

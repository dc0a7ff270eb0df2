"""The melody of a mix, sung or played: see docs/internals/mixes.md."""

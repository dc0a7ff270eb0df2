"""The melody of a mix, sung or played: see docs/mixes.md."""

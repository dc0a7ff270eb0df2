"""The notes of an ensemble in a file, judged by a small network that sees both sides of each moment."""

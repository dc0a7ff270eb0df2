"""`--studio`: tracking that may look ahead, and so has no delay."""

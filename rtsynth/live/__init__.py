"""Sound cards: choosing one, opening it, and playing until told to stop."""

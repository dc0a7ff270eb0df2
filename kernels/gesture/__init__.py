"""From the parts as they were bowed to the parts as the preset's instrument would play them, with no delay."""

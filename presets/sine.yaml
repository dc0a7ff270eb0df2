format: 1
name: sine
description: One partial at the player's pitch and level, with no noise.

partials:
  ordinary:
    A4: [0]

format: 3
name: sine
description: One partial at the player's pitch and level, with no noise.
family: designed

partials:
  ordinary:
    A4: [0]

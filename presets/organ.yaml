format: 3
name: organ
description: A drawbar organ, with a key click and nearly one level for every note.
family: designed

# Drawbars give partials 1, 2, 3, 4, 5, 6 and 8, and no others. The top ones thin out in the treble.
partials:
  ordinary:
    C2: [0, 0, -3, -4, -18, -12, -120, -11]
    C5: [0, -1, -4, -6, -20, -14, -120, -14]
    C7: [0, -4, -10, -15, -30, -26, -120, -28]

noise:
  sustain_db: -120
  attack_db: -120
  shape: {400: -14, 2500: 0, 7000: -12}

motion:  # a loudspeaker that turns slowly
  drift_hz: 1.2
  drift_db: {1: 0.4, 8: 1.8}

attack:  # the click, and a moment of the third partial
  ms: 18
  noise_db: -20
  partials_db: {2: 0, 3: 7, 4: 0}

change:
  ms: 8
  noise_db: -24

gesture:
  manner: blown
  attack_ms: 6
  dip_db: -24
  dynamics: 0.25

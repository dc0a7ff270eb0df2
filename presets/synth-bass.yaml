format: 3
name: synth-bass
description: A round synthesiser bass, with a filter that closes on each note. Try it with register=instrument.
family: designed

# A sawtooth and a square, through a low-pass filter near 500 Hz.
partials:
  ordinary:
    E1: [0, -8, -8, -14, -13, -17, -16, -20, -18, -21, -20, -24, -24, -29, -29, -35, -35, -40, -40, -45, -45, -50, -50,
         -54, -54, -58, -58]
    E2: [0, -8, -8, -14, -13, -19, -22, -30, -32, -39, -40, -46, -47, -52, -53, -58]
    G3: [0, -8, -11, -23, -27, -37, -39, -47, -48, -55]
  soft:
    E2: [0, -10, -12, -21, -24, -33, -37, -45, -47, -54]
  loud:
    E2: [0, -7, -7, -12, -11, -15, -15, -20, -21, -28, -30, -36, -37, -42, -43, -48]

attack:  # the filter is open at first
  ms: 90
  partials_db: {1: 0, 4: 4, 8: 15, 16: 20}

change:
  ms: 60
  partials_db: {1: 0, 4: 2, 8: 7, 16: 10}

gesture:
  manner: blown
  attack_ms: 6
  dip_db: -18
  release_ms: 80
  dynamics: 0.5

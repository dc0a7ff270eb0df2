format: 3
name: pad
description: A soft synthesiser pad, which swells in and rings on under the next stroke.
family: designed

# A dark sawtooth with strong octaves. Each partial wanders slowly, as when oscillators beat.
partials:
  ordinary:
    C2: [0, -3, -9, -8, -14, -14, -18, -15, -21, -22, -25, -24, -28, -29, -31, -28, -34, -36, -38, -40, -42, -44, -46]
    C4: [0, -4, -11, -11, -19, -21, -27, -25, -34, -37, -41, -42, -47, -50]
    C7: [0, -12, -26, -32, -46]
  soft:
    C4: [0, -7, -17, -20, -31, -35, -43, -43, -54]
  loud:
    C4: [0, -3, -9, -8, -15, -16, -21, -18, -26, -28, -31, -31, -36, -38]

noise:
  sustain_db: -44
  attack_db: -120
  shape: {500: -18, 2500: 0, 9000: -10}

motion:
  drift_hz: 0.7
  drift_db: {1: 1, 2: 2.5, 6: 4.5}
  shimmer_db: {1: -42, 8: -26}

attack:  # the filter opens slowly
  ms: 450
  partials_db: {1: 0, 3: -6, 10: -20}

gesture:
  manner: bowed
  attack_ms: 350
  release_ms: 2000
  scratch_db: -120
  dynamics: 0.7

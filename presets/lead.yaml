format: 3
name: lead
description: A bright synthesiser lead, which sings on at one level as you bow more softly.
family: designed

# A sawtooth through a low-pass filter with a slight peak, which opens as you play louder.
partials:
  ordinary:
    G3: [0, -6, -9.5, -12, -14, -15.5, -16.5, -17.5, -18, -18.5, -19, -19, -19, -19, -19.5, -20.5, -22, -24, -26.5, -29,
         -31.5, -34, -36, -38, -40, -42, -44, -46, -48, -50, -52, -54]
    G6: [0, -5, -8, -14, -22, -30, -37, -43, -49]
  soft:
    G4: [0, -7, -12, -18, -25, -32, -38, -44, -50, -55]
  loud:
    G4: [0, -6, -9.5, -12, -14, -15, -16, -16.5, -16.5, -16.5, -17, -18, -20, -23, -26, -29, -32, -35, -38, -41]

motion:
  drift_hz: 0.6
  drift_db: {1: 0.2, 8: 1.2}

attack:  # the filter is open at first
  ms: 70
  partials_db: {1: 0, 4: 2, 12: 7}

gesture:
  manner: blown
  attack_ms: 8
  dip_db: -18
  release_ms: 100
  dynamics: 0.6

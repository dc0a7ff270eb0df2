# The finished sounds. Each has the form of a song in a set list, and a line about it.
- name: Horn section
  about: A trumpet over a saxophone and a trombone, in thirds. Set your key
  preset: [trumpet, saxophone, trombone]
  controls: {scale: major, harmony_1: -2, harmony_2: -4, register: instrument, spread: 0.7, reverb: 0.2, room_s: 1}
- name: String quartet
  about: Your violin, with a second violin, a viola and a cello under it. Set your key
  preset: [violin, viola, cello]
  controls: {scale: major, harmony_1: -2, harmony_2: -11, dry_level: -3, spread: 0.6, reverb: 0.3}
- name: Cello under
  about: Your own string, with a cello an octave below that the pedal swells
  preset: cello
  controls: {transpose: -12, dry_level: 0, reverb: 0.2}
- name: Drone and flute
  about: Your first long note stays as a drone, and a flute plays over it
  preset: flute
  controls: {hold: 1, hold_level: -9, hold_fade: 1500, reverb: 0.4, room_s: 3}
- name: Echo lead
  about: A synth lead that the bow opens, with echoes
  preset: lead
  controls: {filter_hz: 2400, resonance: 0.4, filter_follow: 0.6, glide: 40, echo: 0.35, echo_repeats: 0.45, reverb: 0.2}
- name: Wind trio
  about: A flute over a clarinet and a bassoon. Set your key
  preset: [flute, clarinet, bassoon]
  controls: {scale: major, harmony_1: -2, harmony_2: -9, spread: 0.6, reverb: 0.3}
- name: Full strings
  about: Sections of violins, violas and cellos, in octaves
  preset: [violin, viola, cello]
  controls: {players: 3, harmony_2: -12, spread: 0.5, reverb: 0.4, room_s: 2.2}
- name: Choir
  about: Three parts of singers in a church. Set your key
  preset: voice
  controls: {scale: major, harmony_1: -2, harmony_2: -4, players: 3, register: instrument, attack: 120, spread: 0.6,
             reverb: 0.6, room_s: 4}
- name: Erhu and koto
  about: An erhu, with a koto that plucks each note an octave below
  preset: [erhu, koto]
  controls: {harmony_1: -12, harmony_level: 0, spread: 0.4, reverb: 0.3}
- name: Harp echoes
  about: Your own string, with a harp that echoes behind it
  preset: harp
  controls: {dry_level: -3, echo: 0.45, echo_ms: 430, echo_repeats: 0.5, reverb: 0.35, room_s: 2.5}
- name: Slow pad
  about: Your own string, with a pad in octaves that swells behind it and lingers
  preset: pad
  controls: {harmony_1: -12, attack: 700, release: 2500, filter_hz: 2500, dry_level: 0, reverb: 0.5, room_s: 6}
- name: Wah bass
  about: A synth bass whose filter follows the bow
  preset: synth-bass
  controls: {register: instrument, filter_hz: 600, resonance: 0.6, filter_follow: 0.9}
- name: Cathedral
  about: An organ in three octaves, in a long room
  preset: organ
  controls: {harmony_1: -12, harmony_2: 12, harmony_level: -6, snap: 1, vibrato_scale: 0, spread: 0.5, reverb: 0.6, room_s: 7}

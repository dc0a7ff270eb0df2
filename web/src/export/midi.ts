// The kernel's MPE messages as a standard MIDI file of one track. They are stored as they came, unread.
import type { NoteEvent } from "../engine/insert";
import type { Manifest } from "../engine/manifest";

const SET_TEMPO = [0xff, 0x51, 3];
const END_OF_TRACK = [0xff, 0x2f, 0];
const FORMAT_0_WITH_ONE_TRACK = [0, 0, 0, 1];

export function midi(events: NoteEvent[], { ticksPerBeat, beatUs }: Manifest["midiFile"]): Blob {
  const track = [0, ...SET_TEMPO, ...bigEndian(beatUs, 3)];
  let lastTick = 0;
  for (const { timeS, message } of [...events].sort((one, other) => one.timeS - other.timeS)) {
    const tick = Math.round((Math.max(timeS, 0) * 1e6 * ticksPerBeat) / beatUs);
    track.push(...inSevenBits(tick - lastTick), ...message);
    lastTick = tick;
  }
  track.push(0, ...END_OF_TRACK);
  const header = [...FORMAT_0_WITH_ONE_TRACK, ...bigEndian(ticksPerBeat, 2)];
  return new Blob([...chunk("MThd", header), ...chunk("MTrk", track)], { type: "audio/midi" });
}

function chunk(name: string, body: number[]): BlobPart[] {
  return [name, Uint8Array.from(bigEndian(body.length, 4)), Uint8Array.from(body)];
}

function bigEndian(value: number, length: number): number[] {
  return Array.from({ length }, (_, index) => (value >> (8 * (length - 1 - index))) & 0xff);
}

/** Every byte but the last has its top bit set. */
function inSevenBits(value: number): number[] {
  const bytes = [value & 0x7f];
  while ((value >>= 7)) bytes.unshift((value & 0x7f) | 0x80);
  return bytes;
}

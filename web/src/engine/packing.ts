// Reads named entries under a format number and a checksum, as rtsynth/daw/packing.py writes them.
import type { Manifest } from "./manifest";

export type Bytes = Uint8Array<ArrayBuffer>;
export type Entries = Map<string, Bytes>;

const WORD_BYTES = 4;
const CRC_POLYNOMIAL = 0xedb88320;
const CRC_STEPS = Uint32Array.from({ length: 256 }, (_, step) => {
  for (let bit = 0; bit < 8; bit++) step = (step >>> 1) ^ (step & 1 ? CRC_POLYNOMIAL : 0);
  return step;
});

function crc32(bytes: Bytes): number {
  return ~bytes.reduce((sum, byte) => (CRC_STEPS[(sum ^ byte) & 0xff] ?? 0) ^ (sum >>> 8), ~0) >>> 0;
}

export function text(bytes: Bytes | undefined): string {
  return new TextDecoder().decode(bytes);
}

export function unpack(packed: Bytes, { magic, format }: Manifest["packing"]): Entries | "damaged" | "newer" {
  const words = new DataView(packed.buffer, packed.byteOffset, packed.length);
  let at = magic.length + 2 * WORD_BYTES;
  if (packed.length < at || text(packed.subarray(0, magic.length)) !== magic) return "damaged";
  if (words.getUint32(magic.length, true) > format) return "newer";
  if (words.getUint32(magic.length + WORD_BYTES, true) !== crc32(packed.subarray(at))) return "damaged";
  const pieces: Bytes[] = [];
  while (at + WORD_BYTES <= packed.length) {
    const start = at + WORD_BYTES;
    at = start + words.getUint32(at, true);
    pieces.push(packed.subarray(start, at));
  }
  return new Map(pieces.flatMap((data, index) => (index % 2 ? [[text(pieces[index - 1]), data]] : [])));
}

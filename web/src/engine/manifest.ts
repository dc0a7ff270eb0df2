// What web/manifest.py and web/assets.py tell the page.

export interface Parameter {
  symbol: string;
  name: string;
  description: string;
  unit: string;
  lowest: number;
  highest: number;
  default: number;
  whole: boolean;
  labels: string[];
  by_octaves: boolean;
  isShown: boolean;
  isLinked: boolean;
}

export interface Finished {
  name: string;
  about: string;
  presets: string[];
  values: Record<string, number>;
  holds: boolean;
}

export interface Field {
  offset: number;
  bytes: number;
}

export interface Struct<Name extends string> {
  bytes: number;
  fields: Record<Name, Field>;
}

export type DeskField =
  | ("asked" | "left" | "right" | "size" | "guards_howl" | "has_old_keys" | "gauges.input_peak")
  | `has_new_${"engine" | "analysis" | "preset"}`
  | `letter.${"message" | "length" | "moves" | "move_count" | "program"}`
  | `outbox.${"events" | "count"}`;

export interface Layout {
  desk: Struct<DeskField>;
  gauges: Struct<"input_peak" | "output_peak" | "keys" | "tuner_key" | "howls">;
  move: Struct<"parameter" | "value" | "is_to_rest">;
  event: Struct<"time_s" | "message" | "length">;
  scout: Struct<"recent" | "rate_hz" | "source" | "is_live" | "stray_key" | "high_key" | "better_source">;
  table: Struct<string>;
  lineup: Struct<"tables" | "is_named">;
  insertBytes: number;
  engineOffset: number;
  lineupOffset: number;
  analysisBytes: number;
  none: number;
}

export interface Manifest {
  parameters: Parameter[];
  mainControls: string[];
  rigControls: string[];
  sounds: Finished[];
  presets: { name: string; family: string; description: string; file: string }[];
  defaultFields: string;
  ownFamily: string;
  firstPreset: string;
  programs: (string | null)[];
  sourceRanges: string[];
  alsoFor: Record<string, string | undefined>;
  harmonyLabels: string[][];
  noteNames: string[];
  scoutEveryS: number;
  topKey: number;
  midiFile: { ticksPerBeat: number; beatUs: number };
  packing: { magic: string; format: number; model: number; largestBytes: number; largestNumber: number };
  layout: Layout;
  kernels: string[];
  scout: string;
  phrase: string;
  engines: Record<number, string[]>;
  pageBytes: number;
  imageBytes: number;
}

export function noteName(manifest: Manifest, key: number): string {
  const names = manifest.noteNames;
  return `${names[key % names.length] ?? ""}${Math.floor(key / names.length) - 1}`.replace("#", "♯");
}

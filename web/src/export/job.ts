// What passes between the page and the worker that makes a download.
import type { Setup } from "../engine/insert";
import type { Manifest } from "../engine/manifest";

export type Kind = "wav" | "midi" | "dry";

export interface Job {
  kind: Kind;
  channels: Float32Array[];
  rateHz: number;
  setup: Setup | undefined;
  /** The parameters for the last blocks, which end the notes. */
  ending: Float32Array;
  midiFile: Manifest["midiFile"];
}

export type Report = { share: number } | { file: Blob };

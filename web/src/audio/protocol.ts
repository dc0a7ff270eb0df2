// What passes between the page and its worklet.
import type { Answer, Change } from "../engine/insert";

export const PROCESSOR = "rtsynth";
export const SOUND_OUTPUT = 0;
/** Each block of this output starts with the gauges and ends with a count: a message would have to be allocated. */
export const GAUGE_OUTPUT = 1;
export const COUNT_WRAP = 1 << 20; // exact in a float

export type Take = Float32Array<ArrayBuffer>;
export type ToWorklet = { change: Change } | { midi: Uint8Array } | { record: Take } | { endTake: true };
export type FromWorklet = { answer: Answer } | { take: Take; length: number };

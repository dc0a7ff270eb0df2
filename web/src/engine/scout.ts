// Asks the kernel in kernels/scouting/ which source would hear the playing, live or in a whole recording.
import { fetchData, remembered } from "./data";
import { Kernels } from "./kernels";
import type { Library } from "./library";
import type { Layout } from "./manifest";
import type { Bytes } from "./packing";

const LOOKS_AT_A_TIME = 200; // some tens of milliseconds, after which the page may draw
const prepared = remembered(fetchData);

/** A note that the chosen source misses, and the source that would hear it, if any would hear the rest too. */
export interface Stray {
  key: number;
  betterSource: number | undefined;
}

export class Scout {
  /** Fill this, with the newest sample last, and then `look`. */
  readonly recent: Float32Array<ArrayBuffer>;

  private constructor(
    private readonly kernels: Kernels,
    private readonly fields: Layout["scout"]["fields"],
    readonly source: number,
  ) {
    this.recent = kernels.floats(fields.recent);
  }

  static async open(library: Library, rateHz: number, source: number, isLive: boolean): Promise<Scout> {
    const { scout, layout } = library.manifest;
    const [module, image]: [WebAssembly.Module, Bytes] = await Promise.all([library.kernels(), prepared(scout)]);
    const { bytes, fields } = layout.scout;
    const kernels = new Kernels(module, bytes);
    kernels.bytes.set(image);
    kernels.numbers.setFloat64(fields.rate_hz.offset, rateHz, true);
    kernels.setWhole(fields.source.offset, source);
    kernels.bytes[fields.is_live.offset] = Number(isLive);
    return new Scout(kernels, fields, source);
  }

  look(): Stray | undefined {
    const { kernels, fields } = this;
    kernels.exports.rtsynth_scout(kernels.address);
    const [key, highKey] = [kernels.whole(fields.stray_key.offset), kernels.whole(fields.high_key.offset)];
    if (key) return { key, betterSource: kernels.whole(fields.better_source.offset) };
    return highKey ? { key: highKey, betterSource: undefined } : undefined;
  }
}

/** What `source` would miss of a whole recording, whose channels are mixed. */
export async function survey(library: Library, audio: AudioBuffer, source: number): Promise<Stray | undefined> {
  const scout = await Scout.open(library, audio.sampleRate, source, false);
  const step = Math.ceil(library.manifest.scoutEveryS * audio.sampleRate);
  const [left, right] = [audio.getChannelData(0), audio.getChannelData(audio.numberOfChannels - 1)];
  const newest = scout.recent.subarray(-step);
  let stray: Stray | undefined;
  for (let look = 1; look * step <= audio.length; look++) {
    const start = (look - 1) * step;
    for (let n = 0; n < step; n++) newest[n] = ((left[start + n] ?? 0) + (right[start + n] ?? 0)) / 2;
    stray = scout.look();
    if (look % LOOKS_AT_A_TIME === 0) await new Promise((resume) => setTimeout(resume));
  }
  return stray;
}

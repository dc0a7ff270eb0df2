// Asks native/scout.py's kernel whether the player is outside the chosen source's range.
import { Kernels } from "./kernels";
import type { Layout } from "./manifest";

export interface Stray {
  key: number;
  betterSource: number | undefined;
}

export class Scout {
  private readonly kernels: Kernels;

  constructor(
    module: WebAssembly.Module,
    private readonly layout: Layout,
    private readonly input: AnalyserNode,
  ) {
    const { bytes, fields } = layout.scout;
    this.kernels = new Kernels(module, bytes);
    this.kernels.numbers.setFloat64(fields.rate_hz.offset, input.context.sampleRate, true);
    input.fftSize = this.kernels.floats(fields.recent).length;
  }

  look(source: number): Stray | undefined {
    const { fields } = this.layout.scout;
    this.input.getFloatTimeDomainData(this.kernels.floats(fields.recent));
    this.kernels.setWhole(fields.source.offset, source);
    this.kernels.exports.rtsynth_scout(this.kernels.address);
    const key = Math.round(this.kernels.numbers.getFloat32(fields.stray_key.offset, true));
    const better = this.kernels.whole(fields.better_source.offset);
    return key ? { key, betterSource: better === this.layout.none ? undefined : better } : undefined;
  }
}

// Reads the gauges that the worklet sends along as samples.
import { BLOCK } from "../engine/insert";
import type { Field, Layout } from "../engine/manifest";
import { COUNT_WRAP } from "./protocol";

const KEPT_BLOCKS = 64; // a sixth of a second, so a slow screen misses nothing

export interface Reading {
  timeS: number;
  inputPeak: number;
  outputPeak: number;
  keys: number[];
  tunerKey: number;
  howls: boolean;
}

export class Gauges {
  readonly node: AnalyserNode;
  private readonly samples = new Float32Array(KEPT_BLOCKS * BLOCK);
  private count = 0;
  private blocks = 0;

  constructor(
    context: BaseAudioContext,
    private readonly layout: Layout,
  ) {
    this.node = new AnalyserNode(context, { fftSize: this.samples.length });
  }

  /** One for each block since the last call, as far back as is kept. */
  news(): Reading[] {
    this.node.getFloatTimeDomainData(this.samples);
    const count = this.samples.at(-1) ?? 0;
    const passed = (count - this.count + COUNT_WRAP) % COUNT_WRAP;
    this.count = count;
    this.blocks += passed;
    const length = Math.min(passed, KEPT_BLOCKS);
    return Array.from({ length }, (_, index) => this.reading(length - index));
  }

  private reading(blocksAgo: number): Reading {
    const { fields } = this.layout.gauges;
    const start = (KEPT_BLOCKS - blocksAgo) * BLOCK * Float32Array.BYTES_PER_ELEMENT;
    const read = ({ offset, bytes }: Field): Float32Array =>
      new Float32Array(this.samples.buffer, start + offset, bytes / Float32Array.BYTES_PER_ELEMENT);
    return {
      timeS: ((this.blocks - blocksAgo) * BLOCK) / this.node.context.sampleRate,
      inputPeak: read(fields.input_peak)[0] ?? 0,
      outputPeak: read(fields.output_peak)[0] ?? 0,
      keys: [...read(fields.keys)],
      tunerKey: read(fields.tuner_key)[0] ?? 0,
      howls: Boolean(read(fields.howls)[0]),
    };
  }
}

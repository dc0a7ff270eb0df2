// The settings: the presets' names, and a value for each parameter. Everything else follows them.
import type { Answer, Setup } from "../engine/insert";
import type { Library } from "../engine/library";
import type { Manifest, Parameter } from "../engine/manifest";
import { present } from "../fault";

/** What pedals and wheels move, as it is when nobody touches them. */
export const HANDS_OFF = { freeze: 0, bend: 0, expression: 1 };

/** The harmony voices' presets, as a link names them. */
export const LAYERS = ["preset_2", "preset_3"];

export class Sound {
  preset: string;
  /** One that is "" has no preset of its own. */
  layers = LAYERS.map(() => "");
  private readonly values: number[];
  private readonly atRest: number[]; // as the player set them, whatever MIDI has done since
  private readonly listeners: (() => void)[] = [];

  constructor(readonly manifest: Manifest) {
    this.preset = manifest.firstPreset;
    this.values = manifest.parameters.map((parameter) => parameter.default);
    this.atRest = [...this.values];
  }

  get lineup(): string[] {
    return [this.preset, ...this.layers];
  }

  /** Calls `listener` now, and after every change. */
  follow(listener: () => void): void {
    this.listeners.push(listener);
    listener();
  }

  parameter(symbol: string): Parameter {
    return present(this.manifest.parameters[this.index(symbol)], symbol);
  }

  value(symbol: string): number {
    return present(this.values[this.index(symbol)], symbol);
  }

  label(symbol: string): string {
    return present(this.parameter(symbol).labels[this.value(symbol)], symbol);
  }

  set(values: Record<string, number>, preset = this.preset, layers = this.layers): void {
    for (const [symbol, value] of Object.entries(values)) {
      this.values[this.index(symbol)] = this.atRest[this.index(symbol)] = value;
    }
    this.preset = preset;
    this.layers = LAYERS.map((_, layer) => layers[layer] ?? "");
    this.tell();
  }

  obey({ moves, program }: Answer): void {
    for (const { parameter, value } of moves) this.values[parameter] = value ?? present(this.atRest[parameter], "rest");
    if (program !== undefined) this.preset = this.manifest.programs[program] ?? this.preset;
    this.tell();
  }

  /** In the kernel's order, with `instead` in place of some. */
  asked(instead: Record<string, number> = {}): Float32Array {
    return Float32Array.from(this.manifest.parameters, ({ symbol }) => instead[symbol] ?? this.value(symbol));
  }

  /** All that a new Insert needs to sound like this. */
  async setup(library: Library, rateHz: number, asked = this.asked()): Promise<Setup> {
    const [source, voices, presets] = [this.label("source"), this.value("voices"), this.lineup];
    const module = await library.kernels();
    const [engine, lineup] = await Promise.all([
      library.image(rateHz, source, voices),
      library.lineup(presets, rateHz),
    ]);
    return { module, layout: this.manifest.layout, start: { asked, engine, lineup } };
  }

  private index(symbol: string): number {
    return this.manifest.parameters.findIndex((parameter) => parameter.symbol === symbol);
  }

  private tell(): void {
    for (const listener of this.listeners) listener();
  }
}

// The compiled kernels, the prepared engines and the presets, in the form that an Insert takes.
import { Fault, present, quoted } from "../fault";
import { fetchData, remembered } from "./data";
import type { Manifest } from "./manifest";
import { type Bytes, type Entries, text, unpack } from "./packing";

export const PRESET_SUFFIX = ".rtsynth";
const TOO_OLD =
  "This browser cannot run the engine, which needs WebAssembly with SIMD. Use a browser from 2023 or later.";

/** A table is floats, and whole numbers that read as tiny ones. An overflow would silence the engine for good. */
function isSane(table: Bytes | undefined, largest: number): boolean {
  return table !== undefined && new Float32Array(table.buffer).every((value) => Math.abs(value) < largest);
}

/** A table with no number is of the first model. */
function modelOf(entries: Entries): number {
  return entries.get("model")?.reduceRight((number, byte) => 256 * number + byte, 0) ?? 1;
}

export class Library {
  private readonly own = new Map<string, Entries>();
  private readonly packs = remembered(async (name) => {
    const entries = unpack(await fetchData(name), this.manifest.packing);
    if (typeof entries === "string") throw new Fault("One of the page's files is damaged. Reload the page.");
    return entries;
  });
  private readonly modules = remembered(async () => {
    if (!("WebAssembly" in globalThis && "DecompressionStream" in globalThis)) throw new Fault(TOO_OLD);
    for (const name of this.manifest.kernels) {
      const code = await fetchData(name);
      if (WebAssembly.validate(code)) return WebAssembly.compile(code);
    }
    throw new Fault(TOO_OLD);
  });

  constructor(readonly manifest: Manifest) {}

  kernels(): Promise<WebAssembly.Module> {
    return this.modules("the quickest that this browser accepts");
  }

  playsAt(rateHz: number): boolean {
    return rateHz in this.manifest.engines;
  }

  /** The engine's memory, as Python prepared it. */
  async image(rateHz: number, source: string, voices: number): Promise<Bytes> {
    const { engines, pageBytes, imageBytes } = this.manifest;
    const pages: Bytes[] = [];
    for (const name of present(engines[rateHz], "the rate")) {
      const pack = await this.packs(name);
      const more = present(pack.get("pages"), "pages");
      for (let at = 0; at < more.length; at += pageBytes) pages.push(more.subarray(at, at + pageBytes));
      const numbers = pack.get(`${source}/${voices}`);
      if (!numbers) continue;
      const image = new Uint8Array(Math.ceil(imageBytes / pageBytes) * pageBytes);
      new Uint16Array(numbers.slice().buffer).forEach((number, place) => {
        image.set(present(pages[number], "a page"), place * pageBytes);
      });
      return image.subarray(0, imageBytes);
    }
    throw new Error(`no engine for ${source}`);
  }

  /** The tables of the lead and of each harmony voice that is named. */
  async lineup(presets: string[], rateHz: number): Promise<Bytes> {
    const { bytes, fields } = this.manifest.layout.lineup;
    const lineup = new Uint8Array(bytes);
    const tables = await Promise.all(presets.map(async (name) => (name ? this.table(name, rateHz) : undefined)));
    tables.forEach((table, stand) => {
      if (table) lineup.set(table, fields.tables.offset + stand * table.length);
      lineup[fields.is_named.offset + stand] = table ? 1 : 0;
    });
    return lineup;
  }

  has(preset: string): boolean {
    return this.own.has(preset) || this.isBuiltIn(preset);
  }

  /** Takes a file that `rtsynth plugin add` wrote, and gives its preset's name. */
  async add(file: File): Promise<string> {
    const { largestBytes, largestNumber, model } = this.manifest.packing;
    const packed = new Uint8Array(await file.slice(0, largestBytes).arrayBuffer());
    const stored = unpack(packed, this.manifest.packing);
    if (stored === "newer" || (stored !== "damaged" && modelOf(stored) > model)) {
      throw new Fault(`${quoted(file.name)} is from a later rtsynth. Open it on a newer page.`);
    }
    const entries = stored === "damaged" ? stored : await this.withDefaults(stored);
    const rates = Object.keys(this.manifest.engines).map(Number);
    if (entries === "damaged" || !rates.every((rateHz) => isSane(this.tableOf(entries, rateHz), largestNumber))) {
      throw new Fault(`${quoted(file.name)} is damaged. Make it again with “rtsynth plugin add”.`);
    }
    const given = text(entries.get("name")) || file.name;
    const name = this.isBuiltIn(given) ? `my ${given}` : given;
    this.own.set(name, entries);
    return name;
  }

  private async table(preset: string, rateHz: number): Promise<Bytes> {
    const builtIn = this.manifest.presets.find(({ name }) => name === preset);
    const entries = builtIn ? await this.packs(builtIn.file) : present(this.own.get(preset), preset);
    return present(this.tableOf(entries, rateHz), "the table");
  }

  /** For the fields that an earlier release did not have. */
  private async withDefaults(entries: Entries): Promise<Entries> {
    return new Map([...(await this.packs(this.manifest.defaultFields)), ...entries]);
  }

  private isBuiltIn(preset: string): boolean {
    return this.manifest.presets.some(({ name }) => name === preset);
  }

  private tableOf(entries: Entries, rateHz: number): Bytes | undefined {
    const { bytes, fields } = this.manifest.layout.table;
    const table = new Uint8Array(bytes);
    for (const [name, field] of Object.entries(fields)) {
      const data = entries.get(`${name}@${rateHz}`) ?? entries.get(name);
      if (data?.length !== field.bytes) return undefined;
      table.set(data, field.offset);
    }
    return table;
  }
}

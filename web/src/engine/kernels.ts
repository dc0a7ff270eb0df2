// One copy of the compiled kernels, with room for one record.
import type { Field } from "./manifest";

const WASM_PAGE_BYTES = 65536;

interface Exports {
  memory: WebAssembly.Memory;
  _initialize: () => void;
  rtsynth_play: (address: number) => void;
  rtsynth_scout: (address: number) => void;
}

export class Kernels {
  readonly exports: Exports;
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly numbers: DataView;

  constructor(module: WebAssembly.Module, recordBytes: number) {
    this.exports = new WebAssembly.Instance(module).exports as unknown as Exports;
    this.exports._initialize();
    this.address = this.exports.memory.grow(Math.ceil(recordBytes / WASM_PAGE_BYTES)) * WASM_PAGE_BYTES;
    this.bytes = new Uint8Array(this.exports.memory.buffer, this.address, recordBytes);
    this.numbers = new DataView(this.exports.memory.buffer, this.address, recordBytes);
  }

  floats({ offset, bytes }: Field): Float32Array<ArrayBuffer> {
    return new Float32Array(this.exports.memory.buffer, this.address + offset, bytes / Float32Array.BYTES_PER_ELEMENT);
  }

  /** The low half of a 64-bit number is all that the page needs. */
  whole(offset: number): number {
    return this.numbers.getInt32(offset, true);
  }

  setWhole(offset: number, value: number): void {
    this.numbers.setInt32(offset, value, true);
  }
}

// Lays the desk of native/insert.py's kernel, and calls it. The worklet and the worker each have one.
import { Kernels } from "./kernels";
import type { DeskField, Layout } from "./manifest";
import type { Bytes } from "./packing";

export const BLOCK = 128; // Web Audio's render quantum

export interface Change {
  asked?: Float32Array;
  engine?: Bytes;
  analysis?: Bytes;
  lineup?: Bytes;
  guardsHowl?: boolean;
  endsKeys?: true;
}

export interface Setup {
  module: WebAssembly.Module;
  layout: Layout;
  start: Change;
}

/** What a MIDI message means for the settings. A move with no value is back to what the player last set. */
export interface Answer {
  moves: { parameter: number; value: number | undefined }[];
  program: number | undefined;
}

export interface NoteEvent {
  timeS: number;
  message: Uint8Array;
}

export class Insert {
  /** Fill these two, call `play`, and read the sound from them. */
  readonly left: Float32Array;
  readonly right: Float32Array;
  readonly gauges: Float32Array;
  private readonly kernels: Kernels;
  private readonly layout: Layout;

  constructor({ module, layout, start }: Setup) {
    const desk = layout.desk.fields;
    const bytes = BLOCK * Float32Array.BYTES_PER_ELEMENT;
    this.layout = layout;
    this.kernels = new Kernels(module, layout.insertBytes);
    this.left = this.kernels.floats({ offset: desk.left.offset, bytes });
    this.right = this.kernels.floats({ offset: desk.right.offset, bytes });
    this.gauges = this.kernels.floats({ offset: desk["gauges.input_peak"].offset, bytes: layout.gauges.bytes });
    this.kernels.setWhole(desk.size.offset, BLOCK);
    this.change(start);
  }

  /** Allocates nothing. */
  play(): void {
    this.kernels.exports.rtsynth_play(this.kernels.address);
  }

  change({ asked, engine, analysis, lineup, guardsHowl, endsKeys }: Change): void {
    const { desk, engineOffset, lineupOffset } = this.layout;
    if (asked) this.kernels.floats(desk.fields.asked).set(asked);
    if (engine) this.load(engine, engineOffset, desk.fields.has_new_engine.offset);
    if (analysis) this.load(analysis, engineOffset, desk.fields.has_new_analysis.offset);
    if (lineup) this.load(lineup, lineupOffset, desk.fields.has_new_preset.offset);
    if (guardsHowl !== undefined) this.kernels.bytes[desk.fields.guards_howl.offset] = Number(guardsHowl);
    if (endsKeys) this.kernels.bytes[desk.fields.has_old_keys.offset] = 1;
  }

  answer(message: Uint8Array): Answer {
    const { desk, move, none } = this.layout;
    const { bytes, numbers } = this.kernels;
    const letter = desk.fields["letter.message"];
    bytes.set(message.subarray(0, letter.bytes), letter.offset);
    this.kernels.setWhole(desk.fields["letter.length"].offset, Math.max(message.length, 1));
    this.play();
    const moves = this.starts("letter.moves", "letter.move_count", move.bytes).map((at) => ({
      parameter: this.kernels.whole(at + move.fields.parameter.offset),
      value: bytes[at + move.fields.is_to_rest.offset]
        ? undefined
        : numbers.getFloat32(at + move.fields.value.offset, true),
    }));
    const program = this.kernels.whole(desk.fields["letter.program"].offset);
    return { moves, program: program === none ? undefined : program };
  }

  /** The MPE messages of the last `play`. */
  notes(): NoteEvent[] {
    const { bytes, fields } = this.layout.event;
    const { numbers } = this.kernels;
    return this.starts("outbox.events", "outbox.count", bytes).map((at) => {
      const start = at + fields.message.offset;
      return {
        timeS: numbers.getFloat64(at + fields.time_s.offset, true),
        message: this.kernels.bytes.slice(start, start + numbers.getUint8(at + fields.length.offset)),
      };
    });
  }

  private load(data: Bytes, offset: number, flagOffset: number): void {
    this.kernels.bytes.set(data, offset);
    this.kernels.bytes[flagOffset] = 1;
  }

  private starts(array: DeskField, count: DeskField, itemBytes: number): number[] {
    const desk = this.layout.desk.fields;
    const starts = [];
    for (let n = 0; n < this.kernels.whole(desk[count].offset); n++) starts.push(desk[array].offset + n * itemBytes);
    return starts;
  }
}

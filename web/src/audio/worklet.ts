// The audio thread: copies each block to the kernel and back.
import { BLOCK, Insert, type Setup } from "../engine/insert";
import {
  COUNT_WRAP,
  type FromWorklet,
  GAUGE_OUTPUT,
  PROCESSOR,
  SOUND_OUTPUT,
  type Take,
  type ToWorklet,
} from "./protocol";

// TypeScript cannot hold the page's globals and a worklet's in one program.
declare const AudioWorkletProcessor: new () => { port: MessagePort };
declare function registerProcessor(name: string, processor: unknown): void;

const SILENCE = new Float32Array(BLOCK);

class Revoicer extends AudioWorkletProcessor {
  private readonly insert: Insert;
  private take: Take | undefined;
  private taken = 0;
  private count = 0;

  constructor({ processorOptions }: { processorOptions: Setup }) {
    super();
    this.insert = new Insert(processorOptions);
    this.port.onmessage = ({ data }: MessageEvent<ToWorklet>) => this.obey(data);
  }

  /** Allocates nothing: no new array, view, closure, iterator or message. */
  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    const { left, right, gauges } = this.insert;
    left.set(inputs[0]?.[0] ?? SILENCE);
    right.set(inputs[0]?.[1] ?? left);
    if (this.take && this.taken + BLOCK <= this.take.length) {
      this.take.set(left, this.taken);
      this.taken += BLOCK;
    }
    this.insert.play();
    outputs[SOUND_OUTPUT]?.[0]?.set(left);
    outputs[SOUND_OUTPUT]?.[1]?.set(right);
    const shown = outputs[GAUGE_OUTPUT]?.[0];
    if (shown) {
      shown.set(gauges);
      shown[BLOCK - 1] = this.count = (this.count + 1) % COUNT_WRAP;
    }
    return true;
  }

  private obey(message: ToWorklet): void {
    if ("change" in message) {
      this.insert.change(message.change);
    } else if ("midi" in message) {
      const answer = this.insert.answer(message.midi);
      if (answer.moves.length || answer.program !== undefined) this.reply({ answer });
    } else if ("record" in message) {
      this.take = message.record;
      this.taken = 0;
    } else if (this.take) {
      this.reply({ take: this.take, length: this.taken }, [this.take.buffer]);
      this.take = undefined;
    }
  }

  private reply(message: FromWorklet, transfer: Transferable[] = []): void {
    this.port.postMessage(message, transfer);
  }
}

registerProcessor(PROCESSOR, Revoicer);

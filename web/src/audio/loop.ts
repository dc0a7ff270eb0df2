// Plays a recording round and round into the engine.
import type { Rig } from "./rig";

export class Loop {
  private readonly source: AudioBufferSourceNode;
  private readonly zeroS: number;

  constructor(
    private readonly rig: Rig,
    private readonly audio: AudioBuffer,
    fromS: number,
  ) {
    this.source = new AudioBufferSourceNode(rig.context, { buffer: audio, loop: true });
    this.source.connect(rig.input);
    this.source.start(0, fromS % audio.duration);
    this.zeroS = rig.context.currentTime - fromS;
  }

  positionS(): number {
    return (this.rig.context.currentTime - this.zeroS) % this.audio.duration;
  }

  stop(): void {
    this.source.stop();
    this.source.disconnect();
  }
}

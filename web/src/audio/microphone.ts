// One channel of an interface, with none of the browser's processing for speech.
import { Fault } from "../fault";
import type { Rig } from "./rig";

const MOST_CHANNELS = 32; // asked for, or a browser may mix an interface's inputs to mono
const FOR_MUSIC = {
  echoCancellation: false,
  noiseSuppression: false,
  autoGainControl: false,
  voiceIsolation: false,
  channelCount: { ideal: MOST_CHANNELS },
  latency: { ideal: 0 },
};
// Firefox holds its audio graph's lock while it fetches `outputLatency`. If a block falls due just then, each waits
// for the other, and the page and its sound stop for good. No feature test can show that, so it goes by name.
const FREEZES_IF_ASKED_DELAY = navigator.userAgent.includes("Gecko/");
const NOT_FOUND = "No microphone or interface was found. Plug one in, then press Start listening.";
const CURES: Record<string, string> = {
  NotAllowedError: "The microphone was refused. Allow it with the icon beside the address, then press Start listening.",
  NotFoundError: NOT_FOUND,
  OverconstrainedError: NOT_FOUND,
};
const BUSY = "The microphone could not be opened. Close any other program that uses it, then press Start listening.";

export async function interfaces(): Promise<MediaDeviceInfo[]> {
  return (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "audioinput");
}

export class Microphone {
  readonly deviceId: string | undefined;
  readonly channels: number;
  private readonly settings: MediaTrackSettings & { latency?: number };
  private readonly source: MediaStreamAudioSourceNode;
  private readonly splitter: ChannelSplitterNode;

  static async open(rig: Rig, deviceId: string | undefined, onLost: () => void): Promise<Microphone> {
    const audio = { ...FOR_MUSIC, ...(deviceId && { deviceId: { exact: deviceId } }) };
    const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((cause: unknown) => {
      throw new Fault(CURES[(cause as DOMException).name] ?? BUSY, { cause });
    });
    try {
      return new Microphone(rig, stream, onLost);
    } catch (cause) {
      for (const track of stream.getTracks()) track.stop();
      throw new Fault("This browser cannot resample the microphone. Set it and the output to 48000 Hz.", { cause });
    }
  }

  private constructor(
    private readonly rig: Rig,
    stream: MediaStream,
    onLost: () => void,
  ) {
    const [track] = stream.getAudioTracks();
    track?.addEventListener("ended", onLost);
    this.settings = track?.getSettings() ?? {};
    this.deviceId = this.settings.deviceId;
    this.channels = this.settings.channelCount ?? 2;
    this.source = rig.context.createMediaStreamSource(stream);
    this.splitter = this.source.connect(rig.context.createChannelSplitter(this.channels));
  }

  /** From 0. */
  hear(channel: number): void {
    this.splitter.disconnect();
    this.splitter.connect(this.rig.input, channel);
  }

  /** In and out, as far as the browser knows, if it is safe to ask. */
  delayS(): number | undefined {
    if (FREEZES_IF_ASKED_DELAY) return undefined;
    const { baseLatency, outputLatency = 0 } = this.rig.context as Partial<AudioContext> & { baseLatency: number };
    return (this.settings.latency ?? 0) + baseLatency + outputLatency;
  }

  close(): void {
    for (const track of this.source.mediaStream.getTracks()) track.stop();
    this.source.disconnect();
    this.splitter.disconnect();
  }
}

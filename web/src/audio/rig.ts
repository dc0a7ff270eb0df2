// The engine in its audio context, kept in step with the settings.
import { UNFETCHED } from "../engine/data";
import type { Change, Setup } from "../engine/insert";
import type { Library } from "../engine/library";
import { Fault } from "../fault";
import type { Sound } from "../sound/sound";
import { Gauges } from "./gauges";
import { type FromWorklet, GAUGE_OUTPUT, PROCESSOR, SOUND_OUTPUT, type Take, type ToWorklet } from "./protocol";

declare const WORKLET_URL: string;

export const USUAL_RATE_HZ = 48000;
const BUFFER_S = 0.005; // half of what Chromium takes for "interactive", and still room for a slow block
const FADE_IN_S = 0.01;

/** What is loaded into the worklet, as opposed to merely asked of it. */
interface Loaded {
  source: number;
  voices: number;
  presets: string[];
}

function wantedOf(sound: Sound): Loaded {
  return { source: sound.value("source"), voices: sound.value("voices"), presets: sound.lineup };
}

/** Call in a click, which is when a browser lets sound start. */
function contextFor(library: Library, say: (line: string) => void): AudioContext {
  if (!isSecureContext) throw new Fault("A browser gives sound only to a secure page. Open this one with https://.");
  if (!("AudioWorkletNode" in globalThis))
    throw new Fault("This browser has no Web Audio. Use one from 2023 or later.");
  const own = new AudioContext({ latencyHint: BUFFER_S });
  if (library.playsAt(own.sampleRate)) return own;
  say(`The sound card runs at ${own.sampleRate} Hz, so the browser resamples. For less delay, set it to 48000 Hz.`);
  void own.close();
  return new AudioContext({ latencyHint: BUFFER_S, sampleRate: USUAL_RATE_HZ });
}

export class Rig {
  readonly input: GainNode;
  readonly gauges: Gauges;
  readonly heard: AnalyserNode;
  private readonly worklet: AudioWorkletNode;
  private readonly output: GainNode;
  private loading = Promise.resolve();
  private keepTake: ((take: Take) => void) | undefined;

  static async open(library: Library, sound: Sound, say: (line: string) => void): Promise<Rig> {
    const context = contextFor(library, say);
    try {
      const loaded = wantedOf(sound);
      const [setup] = await Promise.all([
        sound.setup(library, context.sampleRate),
        context.audioWorklet.addModule(WORKLET_URL).catch((cause: unknown) => {
          throw new Fault(UNFETCHED, { cause });
        }),
      ]);
      return new Rig(context, library, sound, setup, loaded);
    } catch (error) {
      void context.close();
      throw error;
    }
  }

  private constructor(
    readonly context: AudioContext,
    private readonly library: Library,
    private readonly sound: Sound,
    setup: Setup,
    private loaded: Loaded,
  ) {
    const stereo = { channelCount: 2, channelCountMode: "explicit" } as const;
    this.input = new GainNode(context, stereo);
    this.output = new GainNode(context);
    this.worklet = new AudioWorkletNode(context, PROCESSOR, {
      ...stereo,
      numberOfOutputs: 2,
      outputChannelCount: [2, 1],
      processorOptions: setup,
    });
    this.worklet.port.onmessage = ({ data }: MessageEvent<FromWorklet>) => {
      if ("answer" in data) sound.obey(data.answer);
      else this.keepTake?.(data.take.subarray(0, data.length));
    };
    this.heard = new AnalyserNode(context, {
      fftSize: setup.layout.scout.fields.recent.bytes / Float32Array.BYTES_PER_ELEMENT,
    });
    this.gauges = new Gauges(context, setup.layout);
    this.input.connect(this.heard);
    this.input.connect(this.worklet).connect(this.output, SOUND_OUTPUT).connect(context.destination);
    this.worklet.connect(this.gauges.node, GAUGE_OUTPUT);
  }

  /** Once the kernel has trapped, a worklet stays silent. */
  onBroken(listener: () => void): void {
    this.worklet.onprocessorerror = listener;
  }

  /** Brings the engine in line with the settings. What cannot be fetched is put back to what still plays. */
  update(isNewPreset = false): Promise<void> {
    this.change({ asked: this.sound.asked() });
    const loading = this.loading.then(() => this.load(isNewPreset));
    this.loading = loading.catch(() => {
      const { presets, ...values } = this.loaded;
      this.sound.set(values, presets[0], presets.slice(1));
    });
    return loading;
  }

  change(change: Change): void {
    this.send({ change }, change.analysis ? [change.analysis.buffer] : []);
  }

  sendMidi(midi: Uint8Array): void {
    this.send({ midi });
  }

  /** At once: a fade would let the start of a microphone's sound through. */
  mute(): void {
    this.output.gain.cancelScheduledValues(0).setValueAtTime(0, 0);
  }

  unmute(afterS = 0): void {
    this.output.gain.cancelScheduledValues(this.context.currentTime);
    this.output.gain.setTargetAtTime(1, this.context.currentTime + afterS, FADE_IN_S);
  }

  /** Keeps the dry input, in memory that is set aside now. */
  startTake(longestS: number): void {
    const record = new Float32Array(longestS * this.context.sampleRate);
    this.send({ record }, [record.buffer]);
  }

  endTake(): Promise<Take> {
    this.send({ endTake: true });
    return new Promise((resolve) => (this.keepTake = resolve));
  }

  private async load(isNewPreset: boolean): Promise<void> {
    const wanted = wantedOf(this.sound);
    const change: Change = {};
    const rateHz = this.context.sampleRate;
    if (wanted.source !== this.loaded.source || wanted.voices !== this.loaded.voices) {
      const image = await this.library.image(rateHz, this.sound.label("source"), wanted.voices);
      change.analysis = image.subarray(0, this.library.manifest.layout.analysisBytes);
    }
    if (isNewPreset || wanted.presets.some((name, stand) => name !== this.loaded.presets[stand])) {
      change.lineup = await this.library.lineup(wanted.presets, rateHz);
    }
    if (change.analysis ?? change.lineup) this.change(change);
    this.loaded = wanted;
  }

  private send(message: ToWorklet, transfer: Transferable[] = []): void {
    this.worklet.port.postMessage(message, transfer);
  }
}

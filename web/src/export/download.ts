// Has the worker make a file of a recording, and hands it to the player.
import type { Recording } from "../audio/recording";
import type { Library } from "../engine/library";
import { Fault } from "../fault";
import type { Sound } from "../sound/sound";
import type { Job, Kind, Report } from "./job";

declare const WORKER_URL: string;

const KEPT_MS = 60_000; // for a browser that asks where to save
const NOT_OF_THE_MOMENT = { bypass: 0, freeze: 0, midi_out: 1 };

export async function download(
  kind: Kind,
  { name, audio }: Recording,
  library: Library,
  sound: Sound,
  progress: (share: number) => void,
): Promise<void> {
  const ending = { wav: `-${sound.preset}.wav`, midi: ".mid", dry: ".wav" }[kind];
  const job: Job = {
    kind,
    channels: Array.from({ length: audio.numberOfChannels }, (_, channel) => audio.getChannelData(channel)),
    rateHz: audio.sampleRate,
    ending: sound.asked({ ...NOT_OF_THE_MOMENT, midi_out: 0 }),
    midiFile: sound.manifest.midiFile,
    setup: await sound.setup(library, audio.sampleRate, sound.asked(NOT_OF_THE_MOMENT)),
  };
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await made(job, progress));
  link.download = name.replace(/\.\w+$/, "") + ending;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
}

function made(job: Job, progress: (share: number) => void): Promise<Blob> {
  const worker = new Worker(WORKER_URL, { type: "module" });
  return new Promise<Blob>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Report>) => ("file" in data ? resolve(data.file) : progress(data.share));
    worker.onerror = () => reject(new Fault("The download could not be made. Try again, or with a shorter recording."));
    worker.postMessage(job);
  }).finally(() => worker.terminate());
}

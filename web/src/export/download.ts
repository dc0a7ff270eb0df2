// Has the worker make a file of a recording, and hands it to the player.
import type { Recording } from "../audio/recording";
import { UNFETCHED } from "../engine/data";
import type { Library } from "../engine/library";
import { Fault } from "../fault";
import { HANDS_OFF, type Sound } from "../sound/sound";
import type { Job, Kind, Report } from "./job";

declare const WORKER_URL: string;

const KEPT_MS = 60_000; // for a browser that asks where to save
const NOT_OF_THE_MOMENT = { ...HANDS_OFF, bypass: 0, midi_out: 1 };
const UNMADE = "The download could not be made. Try again, or with a shorter recording.";

let worker: Worker | undefined;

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
    // A dry take needs nothing that might have to be fetched.
    setup: kind === "dry" ? undefined : await sound.setup(library, audio.sampleRate, sound.asked(NOT_OF_THE_MOMENT)),
  };
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await made(job, progress));
  link.download = name.replace(/\.\w+$/, "") + ending;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
}

/** Call as the page opens. The worker is then at hand for a take, even if the server has gone by then. */
export function readyWorker(): Worker {
  if (worker) return worker;
  const fresh = (worker = new Worker(WORKER_URL, { type: "module" }));
  fresh.addEventListener("error", () => {
    fresh.terminate();
    worker = undefined;
  });
  return fresh;
}

function made(job: Job, progress: (share: number) => void): Promise<Blob> {
  const maker = readyWorker();
  return new Promise<Blob>((resolve, reject) => {
    maker.onmessage = ({ data }: MessageEvent<Report>) => ("file" in data ? resolve(data.file) : progress(data.share));
    maker.onerror = (event) => reject(new Fault(event instanceof ErrorEvent ? UNMADE : UNFETCHED));
    maker.postMessage(job);
  });
}

// Sound held in memory at its own rate: a decoded file, or a take.
import type { Library } from "../engine/library";
import { Fault, quoted } from "../fault";
import type { Take } from "./protocol";
import { USUAL_RATE_HZ } from "./rig";

export const LONGEST_MINUTES = 10; // in stereo, with its download, that is most of a gigabyte
export const LONGEST_S = 60 * LONGEST_MINUTES;
const LARGEST_MB = 1000;

export interface Recording {
  name: string;
  audio: AudioBuffer;
  isTake: boolean;
}

export function takeOf(name: string, samples: Take, sampleRate: number): Recording {
  const audio = new AudioBuffer({ length: Math.max(samples.length, 1), sampleRate });
  audio.copyToChannel(samples, 0);
  return { name, audio, isTake: true };
}

export async function decode(bytes: ArrayBuffer, rateHz: number): Promise<AudioBuffer> {
  return new OfflineAudioContext(1, 1, rateHz).decodeAudioData(bytes);
}

export async function readFile(file: File, library: Library, say: (line: string) => void): Promise<Recording> {
  const name = quoted(file.name);
  const tooLong = new Fault(`${name} is longer than ${LONGEST_MINUTES} minutes. Cut out the part that you want.`);
  if (file.size > LARGEST_MB * 1e6) throw new Fault(`${name} is over ${LARGEST_MB} MB. Save its sound alone, as FLAC.`);
  const { sampleRate = USUAL_RATE_HZ, duration = 0 } = await formatOf(file);
  if (duration > LONGEST_S) throw tooLong;
  const rateHz = library.playsAt(sampleRate) ? sampleRate : USUAL_RATE_HZ;
  const audio = await file
    .arrayBuffer()
    .then((bytes) => decode(bytes, rateHz))
    .catch((cause: unknown) => {
      throw new Fault(`${name} holds no sound that this browser can decode. Save it as WAV, FLAC or MP3.`, { cause });
    });
  if (audio.duration > LONGEST_S) throw tooLong;
  if (audio.numberOfChannels > 2)
    say(`${name} has ${audio.numberOfChannels} channels. For a later one, save it alone.`);
  if (rateHz !== sampleRate) say(`${name} is at ${sampleRate} Hz, so it is played and saved at ${rateHz} Hz.`);
  return { name: file.name, audio: firstTwo(audio), isTake: false };
}

/** A browser tells neither until it has decoded everything, and then hides the rate. */
async function formatOf(file: File): Promise<{ sampleRate?: number; duration?: number }> {
  try {
    const { parseBlob } = await import("music-metadata");
    return (await parseBlob(file.slice(), { skipCovers: true, skipPostHeaders: true })).format;
  } catch {
    return {}; // the browser may still know the format
  }
}

function firstTwo(audio: AudioBuffer): AudioBuffer {
  if (audio.numberOfChannels <= 2) return audio;
  const stereo = new AudioBuffer({ length: audio.length, sampleRate: audio.sampleRate, numberOfChannels: 2 });
  for (const channel of [0, 1]) stereo.copyToChannel(audio.getChannelData(channel), channel);
  return stereo;
}

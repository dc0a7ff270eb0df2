// Plays a whole recording through an engine of its own, as fast as it can.
import { BLOCK, Insert, type NoteEvent } from "../engine/insert";
import { present } from "../fault";
import type { Job, Report } from "./job";
import { midi } from "./midi";
import { wav } from "./wav";

const REPORT_SAMPLES = 2048 * BLOCK;
const BLOCKS_A_HOP = 2; // at the highest rate. Notes end only where a hop does

function report(message: Report): void {
  postMessage(message);
}

/** Past the end is silence. */
function copyBlock(samples: Float32Array, start: number, block: Float32Array): void {
  if (start + BLOCK > samples.length) block.fill(0);
  block.set(samples.subarray(start, start + BLOCK));
}

/** Calls `keep` after each block, with its first sample. */
function playThrough(insert: Insert, { channels }: Job, keep: (start: number) => void): void {
  const left = present(channels[0], "sound");
  const right = channels[1] ?? left;
  for (let start = 0; start < left.length; start += BLOCK) {
    if (start % REPORT_SAMPLES === 0) report({ share: start / left.length });
    copyBlock(left, start, insert.left);
    copyBlock(right, start, insert.right);
    insert.play();
    keep(start);
  }
  report({ share: 1 });
}

function revoiced(job: Job): Blob {
  const insert = new Insert(present(job.setup, "engine"));
  const length = job.channels[0]?.length ?? 0;
  const [left, right] = [new Float32Array(length + BLOCK), new Float32Array(length + BLOCK)];
  playThrough(insert, job, (start) => {
    left.set(insert.left, start);
    right.set(insert.right, start);
  });
  return wav([left.subarray(0, length), right.subarray(0, length)], job.rateHz);
}

function notes(job: Job): Blob {
  const insert = new Insert(present(job.setup, "engine"));
  const events: NoteEvent[] = [];
  playThrough(insert, job, () => events.push(...insert.notes()));
  insert.change({ asked: job.ending });
  for (let block = 0; block < BLOCKS_A_HOP; block++) {
    insert.play();
    events.push(...insert.notes());
  }
  return midi(events, job.midiFile);
}

const MAKERS = { wav: revoiced, midi: notes, dry: (job: Job) => wav(job.channels, job.rateHz) };

onmessage = ({ data }: MessageEvent<Job>) => report({ file: MAKERS[data.kind](data) });

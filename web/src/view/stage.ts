// What the engine hears: the trace, the tuner and the meters.
import type { Reading } from "../audio/gauges";
import { noteName } from "../engine/manifest";
import type { Session } from "../session";
import { find, part, write } from "./dom";
import { Trace } from "./trace";

const DRAW_MS = 33;
const IN_TUNE_CENTS = 5;
const CLIPPING = 0.99;

/** Calls `heard` with the newest reading, even while the page is out of sight. */
export function showStage(session: Session, heard: (reading: Reading) => void): void {
  const canvas = find("trace", HTMLCanvasElement);
  const trace = new Trace(canvas, session.sound.manifest);
  new ResizeObserver(() => trace.draw()).observe(canvas);
  setInterval(() => {
    const news = session.rig?.gauges.news() ?? [];
    const newest = news.at(-1);
    if (!newest) return;
    if (session.isFed) for (const reading of news) trace.add(reading);
    heard(newest);
    if (document.hidden) return;
    if (session.isFed) trace.draw(); // or it stays as it was, to be looked at
    showTuner(session, newest.tunerKey);
    showMeters(newest);
  }, DRAW_MS);
}

function showTuner({ sound }: Session, key: number): void {
  const cents = Math.round(100 * (key - Math.round(key)));
  write(part("note"), key ? noteName(sound.manifest, Math.round(key)) : "–");
  write(part("cents"), key ? `${cents > 0 ? "+" : ""}${cents} cents` : "no note");
  part("needle").hidden = !key;
  part("needle").style.left = `${50 + cents}%`;
  part("needle").classList.toggle("in-tune", Math.abs(cents) <= IN_TUNE_CENTS);
  if (key) part("waiting").hidden = true;
}

function showMeters({ inputPeak, outputPeak }: Reading): void {
  for (const [id, peak] of Object.entries({ "input-level": inputPeak, "output-level": outputPeak })) {
    const meter = find(id, HTMLMeterElement);
    meter.value = Math.max(meter.min, Math.round(20 * Math.log10(peak)));
    meter.classList.toggle("clipping", peak >= CLIPPING);
  }
}

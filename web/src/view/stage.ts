// What the engine hears: the trace, the tuner and the meters, and advice on the source.
import type { Reading } from "../audio/gauges";
import { noteName } from "../engine/manifest";
import type { Stray } from "../engine/scout";
import type { Session } from "../session";
import { find, part, write } from "./dom";
import { say } from "./notice";
import { Trace } from "./trace";

const DRAW_MS = 33;
const IN_TUNE_CENTS = 5;
const CLIPPING = 0.99;
const ADVICE_REST_MS = 20_000; // so that advice which was dismissed stays so for a while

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
  watchRange(session);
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

function watchRange(session: Session): void {
  const { sound } = session;
  let advised = { source: NaN, atMs: 0 };
  setInterval(() => {
    const source = sound.value("source");
    if (source === advised.source && performance.now() < advised.atMs + ADVICE_REST_MS) return;
    const stray = session.isFed && session.rig?.scout.look(source);
    if (!stray) return;
    advised = { source, atMs: performance.now() };
    advise(session, stray);
  }, 1000 * sound.manifest.scoutEveryS);
}

function advise({ sound }: Session, { key, betterSource }: Stray): void {
  const note = noteName(sound.manifest, key);
  if (betterSource === undefined) {
    say(`${note} is above every range. Play it an octave lower.`);
    return;
  }
  const better = sound.parameter("source").labels[betterSource] ?? "";
  say(`${note} is outside the range of “${sound.label("source")}”. Under “You play”, “${better}” would hear it.`, {
    label: `Choose ${better}`,
    apply: () => sound.set({ source: betterSource }),
  });
}

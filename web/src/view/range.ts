// "You play": found for a recording unless the player has chosen it, and otherwise advised on.
import { noteName } from "../engine/manifest";
import { Scout, type Stray, survey } from "../engine/scout";
import type { Session } from "../session";
import { attempt, say } from "./notice";

const ADVICE_REST_MS = 20_000; // so that advice which was dismissed stays so for a while

export class Range {
  private scout: Scout | undefined;
  private isOpening = false;
  private found: number | undefined; // while the source is this, it is not the player's choice
  private advised = { cure: "", atMs: 0 };

  constructor(private readonly session: Session) {
    const { sound } = session;
    this.found = sound.parameter("source").default;
    sound.follow(() => {
      if (sound.value("source") !== this.found) this.found = undefined;
    });
    setInterval(() => this.watch(), 1000 * sound.manifest.scoutEveryS);
  }

  /** Takes the usual source if the recording fits it, and otherwise the one that does. */
  async fit(audio: AudioBuffer, isWanted: () => boolean): Promise<void> {
    const { library, sound } = this.session;
    const usual = sound.parameter("source").default;
    const stray = this.found === undefined ? undefined : await survey(library, audio, usual);
    if (this.found === undefined || !isWanted()) return;
    sound.set({ source: (this.found = stray?.betterSource ?? usual) });
    this.scout = undefined;
    if (stray?.betterSource === undefined) return;
    const note = noteName(sound.manifest, stray.key);
    say(`This recording has notes such as ${note}, so “You play” is now “${sound.label("source")}”.`);
  }

  private watch(): void {
    const { sound, rig, isFed } = this.session;
    if (!isFed || !rig) this.scout = undefined;
    else if (this.scout?.source !== sound.value("source")) attempt(() => this.open(rig.context.sampleRate));
    else {
      rig.heard.getFloatTimeDomainData(this.scout.recent);
      const stray = this.scout.look();
      if (stray) this.advise(stray);
    }
  }

  /** A fetch that fails is tried again only after a rest. */
  private async open(rateHz: number): Promise<void> {
    if (this.isOpening) return;
    this.isOpening = true;
    let restMs = ADVICE_REST_MS;
    try {
      this.scout = await Scout.open(this.session.library, rateHz, this.session.sound.value("source"), true);
      restMs = 0;
    } finally {
      setTimeout(() => (this.isOpening = false), restMs);
    }
  }

  private advise({ key, betterSource }: Stray): void {
    const { sound } = this.session;
    const [note, chosen] = [noteName(sound.manifest, key), sound.label("source")];
    const cure = `${chosen} to ${String(betterSource)}`;
    if (cure === this.advised.cure && performance.now() < this.advised.atMs + ADVICE_REST_MS) return;
    this.advised = { cure, atMs: performance.now() };
    if (betterSource === undefined) {
      const range = key > sound.manifest.topKey ? "every range" : `the range of “${chosen}”`;
      say(`${note} is above ${range}. Play it an octave lower.`);
      return;
    }
    const better = sound.parameter("source").labels[betterSource] ?? "";
    say(`${note} is outside the range of “${chosen}”. Under “You play”, “${better}” would hear it.`, {
      label: `Choose ${better}`,
      apply: () => sound.set({ source: betterSource }),
    });
  }
}

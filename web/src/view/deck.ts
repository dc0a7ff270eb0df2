// Recordings: loops one, dry or re-voiced, and downloads it. Takes are all kept; of files, only the newest.
import { Loop } from "../audio/loop";
import type { Recording } from "../audio/recording";
import { download, readyWorker } from "../export/download";
import type { Kind } from "../export/job";
import { Fault } from "../fault";
import type { Feed, Session } from "../session";
import { button, clock, find, offer, part, write } from "./dom";
import { attempt, onPress } from "./notice";

const KINDS: Kind[] = ["wav", "midi", "dry"];

export class Deck implements Feed {
  private readonly list = find("recordings", HTMLSelectElement);
  private readonly position = find("position", HTMLInputElement);
  private readonly unsaved = new Set<Recording>();
  private recordings: Recording[] = [];
  private chosen: Recording | undefined;
  private loop: Loop | undefined;
  private isSaving = false;

  constructor(private readonly session: Session) {
    const { sound } = session;
    readyWorker();
    onPress("play", async () => (this.loop ? session.giveTo(undefined) : this.play()));
    for (const kind of KINDS) onPress(`save-${kind}`, () => this.save(kind));
    this.list.onchange = () => this.choose(this.recordings[this.list.selectedIndex]);
    this.position.oninput = () => this.goOn();
    ["hear-revoiced", "hear-dry"].forEach((id, bypass) => {
      const input = find(id, HTMLInputElement);
      input.onchange = () => sound.set({ bypass });
      sound.follow(() => (input.checked = sound.value("bypass") === bypass));
    });
  }

  get hasUnsavedTakes(): boolean {
    return this.unsaved.size > 0;
  }

  add(recording: Recording): void {
    this.recordings = [...this.recordings.filter(({ isTake }) => isTake || recording.isTake), recording];
    if (recording.isTake) this.unsaved.add(recording);
    // A take that was ended by starting something else must not take its place.
    if (recording.isTake && this.loop) this.listAll();
    else this.choose(recording);
  }

  async play(): Promise<void> {
    const rig = await this.session.start();
    this.session.giveTo(this);
    rig.unmute();
    this.loop?.stop();
    this.loop = this.chosen && new Loop(rig, this.chosen.audio, this.position.valueAsNumber);
    write(button("play"), "Pause");
  }

  stop(): void {
    this.loop?.stop();
    this.loop = undefined;
    write(button("play"), "Play");
  }

  showPosition(): void {
    if (this.loop) this.position.valueAsNumber = this.loop.positionS();
    const time = `${clock(this.position.valueAsNumber)} of ${clock(this.chosen?.audio.duration ?? 0)}`;
    write(part("time"), time);
    this.position.ariaValueText = time;
  }

  private choose(recording: Recording | undefined): void {
    if (!recording) return;
    this.chosen = recording;
    this.listAll();
    this.position.max = String(recording.audio.duration);
    this.position.valueAsNumber = 0;
    part("deck").hidden = false;
    button("save-dry").hidden = !recording.isTake;
    this.goOn();
  }

  private listAll(): void {
    const names = this.recordings.map(({ name }) => name);
    const place = this.recordings.findIndex((recording) => recording === this.chosen);
    offer(this.list, names, place);
  }

  private goOn(): void {
    const wasPlaying = this.loop !== undefined;
    this.stop();
    this.showPosition();
    if (wasPlaying) attempt(() => this.play());
  }

  private async save(kind: Kind): Promise<void> {
    const { chosen } = this;
    if (!chosen) return;
    if (this.isSaving) throw new Fault("Another download is still being made. Wait for it, then press again.");
    const progress = find("progress", HTMLProgressElement);
    [this.isSaving, progress.hidden, progress.value] = [true, false, 0];
    try {
      await download(kind, chosen, this.session.library, this.session.sound, (share) => (progress.value = share));
      if (kind !== "midi") this.unsaved.delete(chosen);
    } finally {
      [this.isSaving, progress.hidden] = [false, true];
    }
  }
}

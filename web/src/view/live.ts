// Live playing: the interface and its channel, headphones, the delay and takes.
import type { Reading } from "../audio/gauges";
import { Microphone, interfaces } from "../audio/microphone";
import { LONGEST_MINUTES, LONGEST_S, type Recording, takeOf } from "../audio/recording";
import type { Rig } from "../audio/rig";
import type { Feed, Session } from "../session";
import { button, clock, find, offer, part, write } from "./dom";
import { attempt, onPress, say } from "./notice";

const PLAYABLE_MS = 40; // beyond it, the sound is heard as an echo of the instrument
const ROOM_TAIL_S = 2; // what was muted, perhaps a howl, rings on in the room after the microphone has closed
const TOO_LATE = "too long to play by. Use wired headphones, not Bluetooth, or else the plug-in.";
const DELAY_UNKNOWN = "The delay cannot be read in this browser. Use wired headphones, not Bluetooth.";
const HEADPHONES = "Put on headphones. Through loudspeakers, the sound comes back into the microphone and howls.";
const HOWLED = "It was howling, so the sound is muted. Use headphones, or turn the loudspeakers down.";
const UNPLUGGED = "The microphone was unplugged or switched off. Plug it in, then press Start listening.";

function showDelay(delayS: number | undefined): void {
  const delayMs = Math.round(1000 * (delayS ?? 0));
  const report = `The browser reports a delay of ${delayMs} ms${delayMs > PLAYABLE_MS ? `: ${TOO_LATE}` : "."}`;
  write(part("delay"), delayS === undefined ? DELAY_UNKNOWN : report);
  part("delay").classList.toggle("warning", delayMs > PLAYABLE_MS);
}

export class Live implements Feed {
  private readonly devices = find("interface", HTMLSelectElement);
  private readonly channels = find("channel", HTMLSelectElement);
  private open: { rig: Rig; microphone: Microphone } | undefined;
  private deviceIds: string[] = [];
  private chosenId: string | undefined;
  private channel = 0;
  private tries = 0;
  private takes = 0;
  private takeBeganS: number | undefined;
  private isAudible = false;
  private hasHowled = false;

  constructor(
    private readonly session: Session,
    private readonly keep: (take: Recording) => void,
  ) {
    onPress("listen", async () => (this.open ? session.giveTo(undefined) : this.listen()));
    onPress("record", async () => (this.takeBeganS === undefined ? this.startTake() : this.endTake()));
    button("headphones-on").onclick = () => {
      this.askFor("");
      button("record").focus();
    };
    this.devices.onchange = () => {
      this.chosenId = this.deviceIds[this.devices.selectedIndex];
      attempt(() => this.listen());
    };
    this.channels.onchange = () => this.open?.microphone.hear((this.channel = this.channels.selectedIndex));
    if (isSecureContext) navigator.mediaDevices.ondevicechange = () => attempt(() => this.listDevices());
  }

  get isRecording(): boolean {
    return this.takeBeganS !== undefined;
  }

  stop(): void {
    attempt(() => this.endTake());
    this.open?.microphone.close();
    this.open?.rig.unmute(ROOM_TAIL_S);
    this.open?.rig.change({ guardsHowl: false });
    this.open = undefined;
    this.askFor("");
    this.show();
  }

  hear({ howls }: Reading): void {
    if (!this.open) return;
    if (howls && !this.hasHowled) this.askFor(HOWLED);
    this.hasHowled = howls;
    showDelay(this.open.microphone.delayS());
    if (this.takeBeganS === undefined) return;
    const takenS = this.open.rig.context.currentTime - this.takeBeganS;
    write(part("take-time"), clock(takenS));
    if (takenS < LONGEST_S) return;
    say(`A take can last ${LONGEST_MINUTES} minutes, so this one has ended and is kept. Press Record for another.`);
    attempt(() => this.endTake());
  }

  private async listen(): Promise<void> {
    const attemptNumber = ++this.tries;
    this.session.ask();
    const rig = await this.session.start();
    const wasAudible = this.open !== undefined && this.isAudible;
    this.session.giveTo(undefined); // some browsers open one microphone at a time
    this.session.giveTo(this);
    const chosen = this.chosenId ? (await interfaces()).find(({ deviceId }) => deviceId === this.chosenId) : undefined;
    const microphone = await Microphone.open(rig, chosen?.deviceId, () => {
      this.session.giveTo(undefined);
      say(UNPLUGGED);
    });
    if (attemptNumber !== this.tries || !this.session.isFedBy(this)) {
      microphone.close();
      return;
    }
    this.open = { rig, microphone };
    this.session.sound.set({ bypass: 0 });
    this.askFor(wasAudible ? "" : HEADPHONES);
    this.channel = this.channel < microphone.channels ? this.channel : 0;
    microphone.hear(this.channel);
    const numbers = Array.from({ length: microphone.channels }, (_, channel) => String(channel + 1));
    offer(this.channels, numbers, this.channel);
    this.show();
    if (!wasAudible) button("headphones-on").focus();
    await this.listDevices();
  }

  /** The output is muted for as long as there is a request. */
  private askFor(request: string): void {
    this.isAudible = !request;
    if (this.isAudible) this.open?.rig.unmute();
    else this.open?.rig.mute();
    this.open?.rig.change({ guardsHowl: this.isAudible });
    write(part("request"), request);
    part("headphones").hidden = this.isAudible;
  }

  private async listDevices(): Promise<void> {
    const devices = await interfaces();
    this.deviceIds = devices.map(({ deviceId }) => deviceId);
    const names = devices.map(({ label }, index) => label || `Input ${index + 1}`);
    offer(this.devices, names, Math.max(0, this.deviceIds.indexOf(this.open?.microphone.deviceId ?? "")));
  }

  private startTake(): void {
    this.open?.rig.startTake(LONGEST_S);
    this.takeBeganS = this.open?.rig.context.currentTime;
    this.show();
  }

  private async endTake(): Promise<void> {
    if (!this.open || this.takeBeganS === undefined) return;
    const { rig } = this.open;
    this.takeBeganS = undefined;
    this.show();
    this.keep(takeOf(`Take ${++this.takes}`, await rig.endTake(), rig.context.sampleRate));
  }

  private show(): void {
    part("live").hidden = !this.open;
    write(button("listen"), this.open ? "Stop listening" : "Start listening");
    write(button("record"), this.isRecording ? "Stop recording" : "Record");
    button("record").classList.toggle("recording", this.isRecording);
    write(part("take-time"), "");
  }
}

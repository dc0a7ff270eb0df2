// MIDI controllers, and the computer's keys as one. The kernel says what each message means.
import { Fault } from "../fault";
import type { Session } from "../session";
import { HANDS_OFF, type Sound } from "../sound/sound";
import { button, part, write } from "./dom";
import { attempt, onPress } from "./notice";

// By their place, so that they lie like a piano's on any layout.
const PIANO = "A W S E D F T G Y H U J K O L P".split(" ").map((letter) => `Key${letter}`);
const OCTAVES: Record<string, number> = { KeyZ: -12, KeyX: 12 };
const [LOWEST_C, MIDDLE_C, HIGHEST_C] = [24, 60, 96];
const [NOTE_OFF, NOTE_ON, VELOCITY] = [0x80, 0x90, 90];
const NO_MIDI = "This browser has no Web MIDI. Play the computer's keys, or use Chrome, Edge or Firefox.";
const REFUSED = "MIDI was refused. Allow it with the icon beside the address, or play the computer's keys.";

export function showKeys(session: Session): void {
  const { sound } = session;
  onPress("connect-midi", () => connectMidi(session));
  onPress("use-keys", async () => {
    if (sound.value("keyboard")) sound.set({ keyboard: 0 });
    else letKeysSound(sound);
    await session.start();
  });
  sound.follow(() => {
    button("use-keys").ariaPressed = String(sound.value("keyboard") > 0);
    part("about-keys").hidden = !sound.value("keyboard");
  });
  playComputerKeys(session);
}

async function connectMidi(session: Session): Promise<void> {
  if (!("requestMIDIAccess" in navigator)) throw new Fault(NO_MIDI);
  await session.start();
  const access = await navigator.requestMIDIAccess().catch((cause: unknown) => {
    throw new Fault(REFUSED, { cause });
  });
  const listen = (): void => {
    const inputs = [...access.inputs.values()].filter(({ state }) => state === "connected");
    for (const input of inputs) input.onmidimessage = ({ data }) => data && session.rig?.sendMidi(data);
    const names = inputs.map(({ name }) => name).join(", ");
    write(part("midi-inputs"), inputs.length ? `MIDI from ${names}.` : "No MIDI device yet. Plug one in.");
  };
  access.onstatechange = ({ port }) => {
    if (port?.state === "disconnected") {
      session.rig?.change({ endsKeys: true });
      session.sound.set(HANDS_OFF);
    }
    listen();
  };
  listen();
  letKeysSound(session.sound);
}

/** "Dry" would silence them. */
function letKeysSound(sound: Sound): void {
  sound.set({ bypass: 0, keyboard: sound.value("keyboard") || sound.parameter("keyboard").labels.indexOf("play") });
}

function playComputerKeys(session: Session): void {
  const held = new Map<string, number>();
  let firstKey = MIDDLE_C;
  const send = (...bytes: number[]): void =>
    attempt(async () => (await session.start()).sendMidi(Uint8Array.from(bytes)));
  const lift = (code: string): void => {
    const key = held.get(code);
    if (key !== undefined) send(NOTE_OFF, key, VELOCITY);
    held.delete(code);
  };
  addEventListener("keydown", (event) => {
    if (!session.sound.value("keyboard") || event.ctrlKey || event.metaKey || event.altKey) return;
    const [step, shift] = [PIANO.indexOf(event.code), OCTAVES[event.code]];
    if (step < 0 && !shift) return;
    event.preventDefault(); // or a list that has the focus would jump to that letter
    if (event.repeat) return;
    if (shift) {
      firstKey = Math.min(Math.max(firstKey + shift, LOWEST_C), HIGHEST_C);
    } else {
      held.set(event.code, firstKey + step);
      send(NOTE_ON, firstKey + step, VELOCITY);
    }
  });
  addEventListener("keyup", ({ code }) => lift(code));
  addEventListener("blur", () => [...held.keys()].forEach(lift));
}

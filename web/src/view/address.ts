// Keeps the address and the settings in step.
import { Fault, quoted } from "../fault";
import type { Session } from "../session";
import { linkTo, readLink } from "../sound/link";
import { HANDS_OFF } from "../sound/sound";
import { part, write } from "./dom";
import { onPress, say } from "./notice";

const SETTLED_MS = 350; // Safari allows 100 changes of address in 30 s

export function followAddress(session: Session): void {
  const { sound } = session;
  let timer: number | undefined;
  const open = (): void => {
    openLink(session, location.hash);
    clearTimeout(timer); // a link stays as it came until something is changed
  };
  const update = (): void => history.replaceState(null, "", linkTo(sound));
  sound.follow(() => {
    clearTimeout(timer);
    timer = setTimeout(update, SETTLED_MS);
    write(part("copied"), "");
  });
  open();
  addEventListener("hashchange", open);
  onPress("copy-link", async () => {
    update();
    try {
      await navigator.clipboard.writeText(location.href);
    } catch (cause) {
      throw new Fault("The browser would not copy. Copy the address itself: it holds this sound.", { cause });
    }
    write(part("copied"), "Copied.");
  });
  onPress("reset", () => {
    const { values } = readLink("", sound.manifest);
    const kept = { source: sound.value("source"), keyboard: sound.value("keyboard") };
    sound.set({ ...values, ...HANDS_OFF, bypass: 0, ...kept }, sound.preset, []);
    return Promise.resolve();
  });
}

function openLink({ sound, library }: Session, hash: string): void {
  const { values, preset, layers, complaint } = readLink(hash, sound.manifest);
  const absent = [preset, ...layers].find((name) => name && !library.has(name));
  const missing = `This link's instrument, ${quoted(absent ?? "")}, is not built in. Drop its preset file here, or choose another.`;
  const known = layers.map((name) => (library.has(name) ? name : ""));
  sound.set(values, library.has(preset) ? preset : sound.manifest.firstPreset, known);
  say(absent ? missing : complaint);
}

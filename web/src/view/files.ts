// The ways in that need no microphone: the built-in phrase, and a file that is dropped or picked.
import { decode, readFile } from "../audio/recording";
import { USUAL_RATE_HZ } from "../audio/rig";
import { fetchData } from "../engine/data";
import { PRESET_SUFFIX } from "../engine/library";
import { Fault, quoted } from "../fault";
import type { Session } from "../session";
import { offerPreset } from "./choices";
import type { Deck } from "./deck";
import { button, find } from "./dom";
import { attempt, onPress, say } from "./notice";
import type { Range } from "./range";

export function takeFiles(session: Session, deck: Deck, range: Range): void {
  const picker = find("picker", HTMLInputElement);
  const openAll = (files: File[]): void => {
    say("");
    attempt(async () => {
      for (const file of files) await open(session, deck, range, file);
    });
  };
  onPress("hear-phrase", () => playPhrase(session, deck, range));
  button("pick").onclick = () => picker.click();
  picker.onchange = () => {
    openAll([...(picker.files ?? [])]);
    picker.value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openAll([...event.dataTransfer.files]);
    });
  }
}

async function playPhrase(session: Session, deck: Deck, range: Range): Promise<void> {
  const isWanted = session.ask();
  const [, encoded] = await Promise.all([session.start(), fetchData(session.sound.manifest.phrase)]);
  const audio = await decode(encoded.buffer, USUAL_RATE_HZ);
  await range.fit(audio, isWanted);
  deck.add({ name: "Bowed phrase", audio, isTake: false });
  if (isWanted()) await deck.play();
}

async function open(session: Session, deck: Deck, range: Range, file: File): Promise<void> {
  const { library, sound } = session;
  if (/\.ya?ml$/i.test(file.name)) {
    throw new Fault(
      `${quoted(file.name)} must be packed first. Run “rtsynth plugin add” on it, and drop what it writes.`,
    );
  }
  if (file.name.toLowerCase().endsWith(PRESET_SUFFIX)) {
    const name = await library.add(file);
    offerPreset(sound, name);
    sound.set({}, name);
    return session.rig?.update(true);
  }
  const isWanted = session.ask();
  const [rig, recording] = await Promise.all([session.start(), readFile(file, library, say)]);
  await range.fit(recording.audio, isWanted);
  deck.add(recording);
  // A browser may not count a drop as leave to make sound. Play is then still to be pressed.
  await rig.context.resume();
  if (isWanted()) await deck.play();
}

// The finished sounds, each of which sets the instruments and most controls.
import type { Finished } from "../engine/manifest";
import type { Sound } from "../sound/sound";
import { choice, mark } from "./choices";
import { part, write } from "./dom";

const INVITATION = "Each is a whole sound to begin from. Or choose an instrument, and shape your own.";

export function showSounds(sound: Sound): void {
  const { sounds } = sound.manifest;
  const playing = (): Finished | undefined => sounds.find((each) => isPlaying(each, sound));
  const choose = ({ values, presets: [lead, ...layers], holds }: Finished): void => {
    const hold = holds ? 1 : playing()?.holds ? 0 : sound.value("hold"); // a drone that the player caught rings on
    sound.set({ ...values, hold }, lead, layers);
  };
  part("sounds").append(...sounds.map((each) => choice("sound", each.name, () => choose(each))));
  sound.follow(() => {
    const found = playing();
    mark(part("sounds"), found?.name ?? "");
    write(part("about-sound"), found ? `${found.about}.` : INVITATION);
  });
}

function isPlaying({ values, presets }: Finished, sound: Sound): boolean {
  const isSame = ([symbol, value]: [string, number]): boolean => sound.value(symbol) === value;
  return sound.lineup.every((name, stand) => name === (presets[stand] ?? "")) && Object.entries(values).every(isSame);
}

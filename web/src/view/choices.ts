// The instruments to sound like, and those that can be played.
import type { Sound } from "../sound/sound";
import { make, part, write } from "./dom";

export function choice(group: string, name: string, choose: () => void, ...more: Node[]): HTMLLabelElement {
  const input = make("input", { type: "radio", name: group, value: name, onchange: choose });
  return make("label", { className: "choice" }, input, make("span", {}, name), ...more);
}

export function mark(group: HTMLElement, chosen: string): void {
  for (const input of group.querySelectorAll("input")) input.checked = input.value === chosen;
}

function groupOf(family: string): HTMLElement {
  const id = `family-${family.toLowerCase()}`;
  const group = make("fieldset", { id, className: "family" }, make("legend", {}, family));
  return document.getElementById(id) ?? part("presets").appendChild(group);
}

export function offerPreset(sound: Sound, name: string, family = sound.manifest.ownFamily): void {
  if ([...part("presets").querySelectorAll("input")].some(({ value }) => value === name)) return;
  groupOf(family).append(choice("preset", name, () => sound.set({}, name)));
}

export function showChoices(sound: Sound): void {
  const { presets, sourceRanges, alsoFor } = sound.manifest;
  for (const { name, family } of presets) offerPreset(sound, name, family);
  sound.parameter("source").labels.forEach((name, source) => {
    const range = make("small", {}, sourceRanges[source]?.replaceAll("#", "♯") ?? "");
    const also = alsoFor[name] ? [make("small", {}, `or ${alsoFor[name]}`)] : [];
    part("sources").append(choice("source", name, () => sound.set({ source }), ...also, range));
  });
  sound.follow(() => {
    mark(part("presets"), sound.preset);
    mark(part("sources"), sound.label("source"));
    write(part("about-preset"), presets.find(({ name }) => name === sound.preset)?.description ?? "Your own preset.");
  });
}

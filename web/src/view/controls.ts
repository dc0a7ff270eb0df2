// A slider or a list for each parameter: the main ones in view, and the rest folded away.
import type { Parameter } from "../engine/manifest";
import type { Sound } from "../sound/sound";
import { make, offer, part, write } from "./dom";

const SLIDER_STEPS = 100; // at least
const DIGITS = 3; // of a value that goes by octaves
const OFF_AT_FIRST = ["dry_level", "filter_hz"];

export function showControls(sound: Sound): void {
  const { parameters, mainControls, rigControls } = sound.manifest;
  const inView = [...mainControls, ...rigControls];
  part("rig-controls").append(...rigControls.map((symbol) => control(sound, sound.parameter(symbol))));
  part("main-controls").append(...mainControls.map((symbol) => control(sound, sound.parameter(symbol))));
  for (const parameter of parameters.filter(({ symbol, isShown }) => isShown && !inView.includes(symbol))) {
    const element = control(sound, parameter);
    const isPartial = parameter.symbol.startsWith("partial_");
    if (!isPartial) element.append(make("small", {}, parameter.description));
    part(isPartial ? "partials" : "other-controls").append(element);
  }
}

function control(sound: Sound, parameter: Parameter): HTMLElement {
  const { symbol, name, description } = parameter;
  const label = make("label", { htmlFor: `set-${symbol}` }, name);
  const parts = labelsOf(sound, parameter).length ? [list(sound, parameter)] : slider(sound, parameter);
  return make("div", { className: "control", title: description }, label, ...parts);
}

/** A harmony's steps have other names in each scale. */
function labelsOf(sound: Sound, { symbol, labels }: Parameter): string[] {
  return /^harmony_\d$/.test(symbol) ? (sound.manifest.harmonyLabels[sound.value("scale")] ?? []) : labels;
}

function list(sound: Sound, parameter: Parameter): HTMLElement {
  const { symbol, lowest } = parameter;
  const select = make("select", { id: `set-${symbol}` });
  select.onchange = () => sound.set({ [symbol]: lowest + select.selectedIndex });
  sound.follow(() => offer(select, labelsOf(sound, parameter), sound.value(symbol) - lowest));
  return select;
}

function slider(sound: Sound, parameter: Parameter): HTMLElement[] {
  const { symbol, lowest, highest, whole, unit, default: usual, by_octaves: isByOctaves } = parameter;
  const decimals = whole ? 0 : Math.max(0, Math.ceil(Math.log10(SLIDER_STEPS / (highest - lowest))));
  const even = { min: String(lowest), max: String(highest), step: (10 ** -decimals).toFixed(decimals) };
  const range = isByOctaves ? { min: "0", max: String(SLIDER_STEPS), step: "1" } : even;
  const ratio = highest / lowest;
  const valueAt = (step: number): number => Number((lowest * ratio ** (step / SLIDER_STEPS)).toPrecision(DIGITS));
  const stepOf = (value: number): number => (SLIDER_STEPS * Math.log(value / lowest)) / Math.log(ratio);
  const input = make("input", { id: `set-${symbol}`, type: "range", ...range });
  const shown = make("span", { className: "value", ariaHidden: "true" });
  input.oninput = () => sound.set({ [symbol]: isByOctaves ? valueAt(input.valueAsNumber) : input.valueAsNumber });
  input.ondblclick = () => sound.set({ [symbol]: usual });
  sound.follow(() => {
    const isOff = OFF_AT_FIRST.includes(symbol) && sound.value(symbol) === usual;
    const text = isOff ? "off" : `${Number(sound.value(symbol).toFixed(decimals))} ${unit}`.trim();
    if (input.ariaValueText === text) return;
    input.valueAsNumber = isByOctaves ? stepOf(sound.value(symbol)) : sound.value(symbol);
    input.ariaValueText = text;
    write(shown, text);
  });
  return [shown, input];
}

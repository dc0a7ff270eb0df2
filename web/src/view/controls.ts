// A slider or a list for each parameter: the main ones in view, and the rest folded away.
import type { Parameter } from "../engine/manifest";
import type { Sound } from "../sound/sound";
import { make, offer, part, write } from "./dom";

const SLIDER_STEPS = 100; // at least

export function showControls(sound: Sound): void {
  const { parameters, mainControls } = sound.manifest;
  part("main-controls").append(...mainControls.map((symbol) => control(sound, sound.parameter(symbol))));
  for (const parameter of parameters.filter(({ symbol, isShown }) => isShown && !mainControls.includes(symbol))) {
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

function slider(sound: Sound, { symbol, lowest, highest, whole, unit, default: usual }: Parameter): HTMLElement[] {
  const decimals = whole ? 0 : Math.max(0, Math.ceil(Math.log10(SLIDER_STEPS / (highest - lowest))));
  const range = { min: String(lowest), max: String(highest), step: (10 ** -decimals).toFixed(decimals) };
  const input = make("input", { id: `set-${symbol}`, type: "range", ...range });
  const shown = make("span", { className: "value", ariaHidden: "true" });
  input.oninput = () => sound.set({ [symbol]: input.valueAsNumber });
  input.ondblclick = () => sound.set({ [symbol]: usual });
  sound.follow(() => {
    const text = `${Number(sound.value(symbol).toFixed(decimals))} ${unit}`.trim();
    if (input.ariaValueText === text) return;
    input.valueAsNumber = sound.value(symbol);
    input.ariaValueText = text;
    write(shown, text);
  });
  return [shown, input];
}

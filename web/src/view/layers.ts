// The instruments of the two harmony voices, and the drone's button.
import { LAYERS, type Sound } from "../sound/sound";
import { button, make, offer, part } from "./dom";

export function showLayers(sound: Sound): void {
  part("rig-controls").prepend(...LAYERS.map((symbol, layer) => list(sound, symbol, layer)));
  button("hold").onclick = () => sound.set({ hold: Number(!sound.value("hold")) });
  sound.follow(() => (button("hold").ariaPressed = String(sound.value("hold") > 0)));
}

function list(sound: Sound, symbol: string, layer: number): HTMLElement {
  const { name, description } = sound.parameter(symbol);
  const select = make("select", { id: `set-${symbol}` });
  const names = (): string[] => ["", ...[...part("presets").querySelectorAll("input")].map(({ value }) => value)];
  select.onchange = () => {
    const layers = sound.layers.map((old, index) => (index === layer ? (names()[select.selectedIndex] ?? "") : old));
    sound.set({}, sound.preset, layers);
  };
  sound.follow(() => offer(select, ["none", ...names().slice(1)], names().indexOf(sound.layers[layer] ?? "")));
  return make("div", { className: "control", title: description }, make("label", { htmlFor: select.id }, name), select);
}

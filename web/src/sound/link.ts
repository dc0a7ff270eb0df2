// A sound as the end of an address, such as #v=1&preset=oboe&key=D. See docs/internals/formats.md.
import type { Manifest, Parameter } from "../engine/manifest";
import { quoted } from "../fault";
import { LAYERS, type Sound } from "./sound";

const FORMAT = 1;
const DIGITS = 6; // about what the kernel's floats hold
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export interface Linked {
  values: Record<string, number>;
  preset: string;
  layers: string[];
  /** One line on what could not be read. The rest stands. */
  complaint: string;
}

export function linkTo(sound: Sound): string {
  const pairs = new URLSearchParams({ v: String(FORMAT), preset: sound.preset });
  LAYERS.forEach((symbol, layer) => sound.layers[layer] && pairs.set(symbol, sound.layers[layer]));
  for (const { symbol, isLinked, labels, default: usual } of sound.manifest.parameters) {
    const value = sound.value(symbol);
    if (isLinked && value !== usual) pairs.set(symbol, labels[value] ?? String(Number(value.toPrecision(DIGITS))));
  }
  return `#${pairs.toString()}`;
}

export function readLink(hash: string, manifest: Manifest): Linked {
  const linked = manifest.parameters.filter(({ isLinked }) => isLinked);
  const values = Object.fromEntries(linked.map((parameter) => [parameter.symbol, parameter.default]));
  const pairs = new URLSearchParams(hash.slice(1));
  const unread: string[] = [];
  for (const [symbol, text] of pairs) {
    const parameter = linked.find((each) => each.symbol === symbol);
    const value = parameter && valueOf(parameter, text);
    if (value !== undefined) values[symbol] = value;
    else if (!["v", "preset", ...LAYERS].includes(symbol)) unread.push(text ? `${symbol}=${text}` : symbol);
  }
  const [preset, layers] = [pairs.get("preset") || manifest.firstPreset, LAYERS.map((each) => pairs.get(each) ?? "")];
  return { values, preset, layers, complaint: complaint(pairs.get("v"), unread) };
}

function valueOf({ labels, lowest, highest, whole }: Parameter, text: string): number | undefined {
  const named = labels.findIndex((label) => label.toLowerCase() === text.toLowerCase());
  const value = labels.length ? named : NUMBER.test(text.trim()) ? Number(text) : NaN;
  return lowest <= value && value <= highest && (!whole || Number.isInteger(value)) ? value : undefined;
}

function complaint(format: string | null, unread: string[]): string {
  if (Number(format) > FORMAT) return "This link is from a later rtsynth, so it may sound different. Use a newer page.";
  if (!unread.length) return "";
  return `This link is damaged at ${quoted(unread.join(", "))}, which is left out. Set that by hand, or copy the link again.`;
}

// The last few seconds of pitch, over a line for each note.
import type { Reading } from "../audio/gauges";
import { type Manifest, noteName } from "../engine/manifest";
import { present } from "../fault";

const PIXELS_A_SECOND = 110;
const KEPT_S = 12;
const POINT_S = 0.008; // about a pixel
const FIRST_KEYS = { lowest: 60, highest: 77 };
const LEAST_SPAN = 14; // semitones, as are the next two
const MARGIN = 1.5;
const LEAP = 0.8; // between points: the line breaks there
const FOLLOW = 0.12; // of the way to the notes in view, at each drawing
const NAMES_WIDTH = 40; // pixels, as are the rest
const NAME_HEIGHT = 11;
const HEAD_ROOM = 14;
const LINE_WIDTH = 3;

export class Trace {
  private readonly pen: CanvasRenderingContext2D;
  private readonly style: CSSStyleDeclaration;
  private readonly view = { ...FIRST_KEYS };
  private points: Reading[] = [];

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly manifest: Manifest,
  ) {
    this.pen = present(canvas.getContext("2d"), "canvas");
    this.style = getComputedStyle(canvas);
  }

  add(reading: Reading): void {
    if (Math.abs(reading.timeS - (this.points.at(-1)?.timeS ?? Infinity)) >= POINT_S) this.points.push(reading);
    if (Math.abs(reading.timeS - (this.points[0]?.timeS ?? 0)) > 2 * KEPT_S) this.points = this.since(KEPT_S);
  }

  draw(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    [this.canvas.width, this.canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    const points = this.since((width - NAMES_WIDTH - HEAD_ROOM) / PIXELS_A_SECOND);
    this.follow(points.flatMap(({ keys }) => keys.filter(Boolean)));
    const y = (key: number): number => (height * (this.view.highest - key)) / (this.view.highest - this.view.lowest);
    this.drawNotes(width, y);
    this.drawPitches(points, width - HEAD_ROOM, y);
  }

  private since(seconds: number): Reading[] {
    const nowS = this.points.at(-1)?.timeS ?? 0;
    return this.points.filter(({ timeS }) => nowS - seconds <= timeS && timeS <= nowS);
  }

  private follow(keys: number[]): void {
    if (!keys.length) return;
    const [lowest, highest] = [Math.min(...keys) - MARGIN, Math.max(...keys) + MARGIN];
    const spare = Math.max(0, LEAST_SPAN - (highest - lowest)) / 2;
    this.view.lowest += FOLLOW * (lowest - spare - this.view.lowest);
    this.view.highest += FOLLOW * (highest + spare - this.view.highest);
  }

  private drawNotes(width: number, y: (key: number) => number): void {
    const { pen } = this;
    const isCrowded = y(0) - y(1) < NAME_HEIGHT;
    pen.font = `${NAME_HEIGHT}px ${this.style.fontFamily}`;
    pen.textBaseline = "middle";
    for (let key = Math.ceil(this.view.lowest); key <= this.view.highest; key++) {
      const name = noteName(this.manifest, key);
      if (name.includes("♯")) continue;
      pen.fillStyle = this.style.getPropertyValue("--stage-line");
      pen.fillRect(NAMES_WIDTH, Math.round(y(key)), width, 1);
      pen.fillStyle = this.style.getPropertyValue("--stage-soft");
      const isCut = y(key) < NAME_HEIGHT / 2 || y(key) > y(this.view.lowest) - NAME_HEIGHT / 2;
      if (!isCut && (!isCrowded || /^[CEG]/.test(name))) pen.fillText(name, NAME_HEIGHT, y(key));
    }
  }

  private drawPitches(points: Reading[], right: number, y: (key: number) => number): void {
    const { pen } = this;
    const newest = points.at(-1);
    pen.beginPath();
    newest?.keys.forEach((_, voice) => {
      let last = 0;
      for (const { timeS, keys } of points) {
        const [x, key] = [right - (newest.timeS - timeS) * PIXELS_A_SECOND, keys[voice] ?? 0];
        if (key) pen[Math.abs(key - last) < LEAP ? "lineTo" : "moveTo"](x, y(key));
        last = key;
      }
    });
    pen.strokeStyle = this.style.getPropertyValue("--glow");
    pen.lineWidth = LINE_WIDTH;
    pen.lineCap = pen.lineJoin = "round";
    pen.stroke();
  }
}

// Plays the built worklet outside a browser, and prints what it allocated: node --expose-gc play_worklet.mjs PAGE [WASTE]
// WASTE is a statement to add to each block, which shows that the measure can tell.
import { readFileSync, readdirSync } from "node:fs";
import { argv, stdout } from "node:process";
import { GCProfiler, getHeapSpaceStatistics } from "node:v8";
import { runInThisContext } from "node:vm";
import { gunzipSync } from "node:zlib";

const [folder, waste = ""] = argv.slice(2);
const [RATE_HZ, BLOCK, BLOCKS] = [48000, 128, 20000];
const manifest = JSON.parse(readFileSync(`${folder}/data/manifest.json`, "utf8"));
const data = (name) => gunzipSync(readFileSync(`${folder}/data/${name}`));
const module = new WebAssembly.Module(manifest.kernels.map(data).find((code) => WebAssembly.validate(code)));

function processor() {
  let Registered;
  globalThis.AudioWorkletProcessor = class {
    port = { postMessage() {} };
  };
  globalThis.registerProcessor = (_, given) => (Registered = given);
  const script = readdirSync(`${folder}/code`).find((name) => name.startsWith("worklet-"));
  runInThisContext(`(() => { "use strict"; ${readFileSync(`${folder}/code/${script}`, "utf8")} })()`);
  const [engine, lineup] = ["engine", "lineup"].map((name) => readFileSync(name));
  const asked = Float32Array.from(manifest.parameters, (parameter) => parameter.default);
  const start = { asked, engine, lineup };
  return new Registered({ processorOptions: { module, layout: manifest.layout, start } });
}

const worklet = processor();
const channels = (count) => Array.from({ length: count }, () => new Float32Array(BLOCK));
const note = Float32Array.from({ length: BLOCK }, (_, n) => 0.2 * Math.sin((2 * Math.PI * n) / BLOCK));
const feeds = [[[]], [[note]], [[note, note]]]; // nothing connected, mono and stereo
const outputs = [channels(2), channels(1)];
const step = new Function("worklet", "inputs", "outputs", `worklet.process(inputs, outputs); ${waste}`);
const youngBytes = () => getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space").space_used_size;

function play() {
  for (let block = 0; block < BLOCKS; block++) step(worklet, feeds[((feeds.length * block) / BLOCKS) | 0], outputs);
}

worklet.port.onmessage({ data: { record: new Float32Array(RATE_HZ) } }); // a take, which fills up on the way
const profiler = new GCProfiler();
youngBytes();
globalThis.gc();
profiler.start();
const beforeBytes = youngBytes();
play();
const bytesPerBlock = (youngBytes() - beforeBytes) / BLOCKS;
const collections = profiler.stop().statistics.length;
const imports = WebAssembly.Module.imports(module);
stdout.write(JSON.stringify({ bytesPerBlock, collections, imports, peak: Math.max(...outputs[0][0]) }));

// Bundles src/ into the folder given, and adds the licences of what was bundled to its notices.
import { appendFileSync, readFileSync, readdirSync } from "node:fs";
import { argv } from "node:process";
import { build } from "esbuild";

const outdir = argv[2];
const common = {
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  entryNames: "[name]",
  metafile: true,
  outdir,
};

// A worklet cannot import in every browser, so the threads' scripts stand alone. Their names carry their content's hash.
async function standAlone(source) {
  const { metafile } = await build({ ...common, entryPoints: [source], entryNames: "code/[name]-[hash]" });
  return { metafile, name: JSON.stringify(/code\/[^/]+$/.exec(Object.keys(metafile.outputs)[0])[0]) };
}

const worklet = await standAlone("src/audio/worklet.ts");
const worker = await standAlone("src/export/worker.ts");
const page = await build({
  ...common,
  entryPoints: ["src/main.ts", "src/style.css", "src/icon.svg", "src/index.html"],
  loader: { ".html": "copy", ".svg": "copy" },
  splitting: true,
  chunkNames: "code/[name]-[hash]",
  define: { WORKLET_URL: worklet.name, WORKER_URL: worker.name },
});

const inputs = [page, worker].flatMap(({ metafile }) => Object.keys(metafile.inputs));
const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
for (const folder of folders) {
  const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  const text = file ? readFileSync(`${folder}/${file}`, "utf8").trim() : license;
  appendFileSync(`${outdir}/NOTICES.txt`, `\n== ${name}\n\n${text}\n`);
}

// Fetches the page's own files, once each.
import { Fault } from "../fault";
import type { Manifest } from "./manifest";
import type { Bytes } from "./packing";

const PATIENCE_MS = 60_000; // the largest file on a poor mobile line. Changes of instrument wait behind one that hangs
export const UNFETCHED =
  "Part of the page could not be fetched. Check the connection and try again, or reload the page.";

async function fetched<T>(name: string, cache: RequestCache, read: (response: Response) => Promise<T>): Promise<T> {
  try {
    const response = await fetch(`data/${name}`, { cache, signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.ok) return await read(response);
  } catch (cause) {
    throw new Fault(UNFETCHED, { cause });
  }
  throw new Fault(UNFETCHED);
}

export function fetchManifest(): Promise<Manifest> {
  return fetched("manifest.json", "no-cache", (response) => response.json() as Promise<Manifest>);
}

export function fetchData(name: string): Promise<Bytes> {
  return fetched(name, "default", async ({ body }) => {
    return new Uint8Array(await new Response(body?.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer());
  });
}

/** Keeps each result of `load`, and tries again after a failure. */
export function remembered<T>(load: (name: string) => Promise<T>): (name: string) => Promise<T> {
  const results = new Map<string, Promise<T>>();
  return (name) => {
    const result = results.get(name) ?? load(name);
    results.set(name, result);
    result.catch(() => results.delete(name));
    return result;
  };
}

/** Something that the player can mend. Its message is one line, with the cause and the cure. */
export class Fault extends Error {}

const LONGEST_NAME = 60;

/** A name from a file or a link, short enough for one line. */
export function quoted(name: string): string {
  return `“${name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name}”`;
}

/** For what the build guarantees. */
export function present<T>(value: T | null | undefined, what: string): T {
  if (value === null || value === undefined) throw new Error(`${what} is missing`);
  return value;
}

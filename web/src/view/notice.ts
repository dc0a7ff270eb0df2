// The one line in which the page says what went wrong, and what to do.
import { Fault } from "../fault";
import { button, part, write } from "./dom";

export interface Cure {
  label: string;
  apply: () => void;
}

export function say(line: string, cure?: Cure): void {
  write(part("notice-text"), line);
  part("notice").classList.toggle("empty", !line);
  button("dismiss").hidden = !line;
  button("dismiss").onclick = () => say("");
  button("cure").hidden = !cure;
  write(button("cure"), cure?.label ?? "");
  button("cure").onclick = () => {
    say("");
    cure?.apply();
  };
}

export function attempt(action: () => Promise<unknown>): void {
  action().catch((error: unknown) => {
    if (error instanceof Fault) {
      say(error.message);
      return;
    }
    say("Something went wrong in the page. Download anything that you want to keep, then reload it.");
    reportError(error);
  });
}

/** A new try clears the last complaint. */
export function onPress(id: string, action: () => Promise<unknown>): void {
  button(id).onclick = () => {
    say("");
    attempt(action);
  };
}

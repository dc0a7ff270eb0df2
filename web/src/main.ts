// Puts the page together.
import { fetchManifest } from "./engine/data";
import { Library } from "./engine/library";
import { Session } from "./session";
import { Sound } from "./sound/sound";
import { followAddress } from "./view/address";
import { showChoices } from "./view/choices";
import { showControls } from "./view/controls";
import { Deck } from "./view/deck";
import { part } from "./view/dom";
import { takeFiles } from "./view/files";
import { showKeys } from "./view/keys";
import { showLayers } from "./view/layers";
import { Live } from "./view/live";
import { attempt } from "./view/notice";
import { Range } from "./view/range";
import { showSounds } from "./view/sounds";
import { showStage } from "./view/stage";

attempt(async () => {
  const manifest = await fetchManifest();
  const session = new Session(new Library(manifest), new Sound(manifest));
  const deck = new Deck(session);
  const live = new Live(session, (take) => deck.add(take));
  showSounds(session.sound);
  showChoices(session.sound);
  showControls(session.sound);
  showLayers(session.sound);
  showKeys(session);
  showStage(session, (reading) => {
    live.hear(reading);
    deck.showPosition();
  });
  takeFiles(session, deck, new Range(session));
  followAddress(session);
  addEventListener("beforeunload", (event) => {
    if (live.isRecording || deck.hasUnsavedTakes) event.preventDefault();
  });
  for (const way of part("ways").querySelectorAll("button")) way.disabled = false;
  await session.library.kernels();
});

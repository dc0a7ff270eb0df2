// What every part of the page shares: the settings, and the engine once it has been started.
import { Rig } from "./audio/rig";
import type { Library } from "./engine/library";
import type { Sound } from "./sound/sound";
import { attempt, say } from "./view/notice";

const HAND_OVER_MS = 2000; // for a broken worklet to give up its take
const BROKEN = "The engine stopped, perhaps on a damaged preset. Choose another instrument, and start again.";

/** Live playing or a recording. One at a time feeds the engine. */
export interface Feed {
  stop(): void;
}

export class Session {
  rig: Rig | undefined;
  private opening: Promise<Rig> | undefined;
  private feed: Feed | undefined;
  private wishes = 0;

  constructor(
    readonly library: Library,
    readonly sound: Sound,
  ) {
    sound.follow(() => attempt(async () => this.rig?.update()));
  }

  /** Call in a click, before anything is awaited. */
  async start(): Promise<Rig> {
    void this.rig?.context.resume();
    return (this.opening ??= this.open());
  }

  /** Call as the player asks for a feed. The answer says, after any wait, whether that is still their last wish. */
  ask(): () => boolean {
    const wish = ++this.wishes;
    return () => wish === this.wishes;
  }

  /** Stops whatever else was feeding the engine. */
  giveTo(feed: Feed | undefined): void {
    const last = this.feed;
    this.feed = feed;
    if (last !== feed) last?.stop();
  }

  get isFed(): boolean {
    return this.feed !== undefined;
  }

  isFedBy(feed: Feed): boolean {
    return this.feed === feed;
  }

  private async open(): Promise<Rig> {
    try {
      const rig = (this.rig = await Rig.open(this.library, this.sound, say));
      rig.onBroken(() => {
        this.giveTo(undefined);
        this.rig = this.opening = undefined;
        setTimeout(() => void rig.context.close(), HAND_OVER_MS);
        say(BROKEN);
      });
      void rig.context.resume();
      attempt(() => rig.update());
      return rig;
    } catch (error) {
      this.opening = undefined;
      throw error;
    }
  }
}

import { Latest } from "./latest";
import type { FromPanel, Place, Questions, ToPanel } from "./protocol";
import { messageOf, type Server } from "./server";

/** Takes the page's questions to the server. No answer for an old text gets back to the page. */
export class Relay {
  private place: Place | undefined;
  private readonly latest: Record<keyof Questions, Latest> = { map: new Latest(), play: new Latest(), sweep: new Latest() };

  constructor(
    private readonly server: Server,
    private readonly post: (message: ToPanel) => void,
  ) {}

  /** Questions are about this place from now on. */
  aim(place: Place): void {
    this.place = place;
  }

  /** Drops all questions until it is aimed again. */
  suspend(): void {
    this.place = undefined;
    Object.values(this.latest).forEach((latest) => { latest.cancel(); });
  }

  drop(question: keyof Questions): void {
    this.latest[question].cancel();
  }

  async ask({ id, question, params }: Extract<FromPanel, { kind: "ask" }>): Promise<void> {
    const token = this.latest[question].next();
    const answer = this.place && (await this.server.request(`nchatl/${question}`, { ...params, ...this.place }, token).catch(messageOf));
    this.post({ kind: "answer", id, answer: token.isCancellationRequested ? undefined : answer });
  }
}

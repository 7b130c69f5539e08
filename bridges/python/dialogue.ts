/**
 * Lets long work on the server ask things of a client that can only send requests. A question goes out as the answer to
 * one request, and the client's reply comes as the next.
 */
export class Dialogue {
  /** Answers the request that is waiting, with a question or with the work that has ended. */
  private answer: (value: unknown) => void = () => {};
  private takeReply: (reply: unknown) => void = () => {};
  /** The work, once it has ended. It may fail while the client has a question. */
  private ended: Promise<unknown> | undefined;

  /** Starts the work. Gives its first question, or its result if it has none. */
  start(work: () => Promise<unknown>): Promise<unknown> {
    return new Promise((resolve) => {
      this.answer = resolve;
      const running = work();
      const end = (): void => this.answer((this.ended = running));
      running.then(end, end);
    });
  }

  /** For the work, which may have only one question open at a time. */
  ask(question: unknown): Promise<unknown> {
    return new Promise((resolve) => {
      this.takeReply = resolve;
      this.answer(question);
    });
  }

  /** Gives the work's next question, or its result. */
  reply(reply: unknown): Promise<unknown> {
    return (
      this.ended ??
      new Promise((resolve) => {
        this.answer = resolve;
        this.takeReply(reply);
      })
    );
  }
}

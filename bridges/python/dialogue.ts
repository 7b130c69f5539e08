type Outcome = { value: unknown } | { error: unknown };

/**
 * Lets long work on the server ask things of a client that can only send requests. A question goes out as the answer to
 * one request, and the client's reply comes as the next.
 */
export class Dialogue {
  /** Answers the request that is waiting. */
  private answer: (outcome: Outcome) => void = () => {};
  private takeReply: (reply: unknown) => void = () => {};
  /** How the work ended, if it did so while the client had a question. */
  private over: Outcome | undefined;

  /** Starts the work. Gives its first question, or its result if it has none. */
  start(work: () => Promise<unknown>): Promise<unknown> {
    const next = this.next();
    work().then(
      (value) => this.answer({ value }),
      (error: unknown) => this.answer({ error }),
    );
    return next;
  }

  /** For the work, which may have only one question open at a time. */
  ask(question: unknown): Promise<unknown> {
    return new Promise((resolve) => {
      this.takeReply = resolve;
      this.answer({ value: question });
    });
  }

  /** Gives the work's next question, or its result. */
  reply(reply: unknown): Promise<unknown> {
    if (this.over) return settle(this.over);
    const next = this.next();
    this.takeReply(reply);
    return next;
  }

  private next(): Promise<unknown> {
    return new Promise((resolve) => {
      this.answer = (outcome) => {
        this.answer = (late) => (this.over ??= late);
        resolve(settle(outcome));
      };
    });
  }
}

const settle = (outcome: Outcome): Promise<unknown> =>
  'error' in outcome ? Promise.reject(outcome.error) : Promise.resolve(outcome.value);

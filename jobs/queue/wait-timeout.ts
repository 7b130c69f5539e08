import { InputError } from '../../src/core/errors.js';

const FIRST_NOTICE_S = 2;
const NOTICE_INTERVAL_S = 30;

/** Says what a run is waiting for, and gives up in the end. */
export class WaitTimeout {
  private waitedS = 0;

  constructor(
    private readonly limitS: number,
    private readonly notify: (message: string) => void,
  ) {}

  /** Call once a second, with what stands in the way, if anything. Throws once the limit has passed. */
  tick(obstacle: string | undefined): void {
    this.waitedS = obstacle === undefined ? 0 : this.waitedS + 1;
    if (this.waitedS > this.limitS) {
      throw new InputError(`${obstacle} Gave up after ${this.limitS} s; --queue-wait sets how long to wait.`);
    }
    if (this.waitedS % NOTICE_INTERVAL_S === FIRST_NOTICE_S) this.notify(`${obstacle} Waiting.`);
  }
}

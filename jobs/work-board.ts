// Many short tasks on shared memory, for threads that stay at one job. A task costs a few atomic operations, and no message.

/** Kinds of task by name. Each does part `index` of some work, and gives a few numbers. Its settings are JSON. */
export type Tasks = Record<string, (index: number, settings: never) => readonly number[]>;

/** Does parts 0 to `count` − 1 of a task, in any order, and gives their numbers in order. Await it before the next call. */
export type Spread<Kinds extends Tasks> = <Name extends keyof Kinds & string>(
  name: Name,
  count: number,
  settings: Parameters<Kinds[Name]>[1],
) => Promise<ArrayLike<number>[]>;

/** Does all tasks on the calling thread. */
export const onThisThread =
  <Kinds extends Tasks>(tasks: Kinds): Spread<Kinds> =>
  async (name, count, settings) =>
    Array.from({ length: count }, (_, index) => tasks[name](index, settings as never));

/** Tasks are numbered through the board's life. These count those that were posted, taken and done. */
const [POSTED, TAKEN, DONE] = [0, 1, 2];
/** The first task of the latest round, and the length of that round's notice. */
const [FIRST, NOTICE_LENGTH] = [3, 4];
const COUNTERS_BYTES = 32;
const NOTICE_BYTES = 2048;
/** The most numbers that a task gives. */
const RESULT_SIZE = 8;
const CLOSED = -1;

/** Node has it, and the types of ES2023 do not. */
const { waitAsync } = Atomics as unknown as {
  waitAsync(counters: Int32Array, index: number, value: number): { value: string | Promise<string> };
};

/** One thread posts rounds of tasks, and others take them. Those may join at any time. */
export class WorkBoard<Kinds extends Tasks> {
  private readonly counters: Int32Array;
  private readonly notice: Buffer;
  private readonly results: Float64Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.counters = new Int32Array(memory, 0, NOTICE_LENGTH + 1);
    this.notice = Buffer.from(memory, COUNTERS_BYTES, NOTICE_BYTES);
    this.results = new Float64Array(memory, COUNTERS_BYTES + NOTICE_BYTES);
  }

  /** A board for rounds of up to so many tasks. */
  static withRoomFor<Kinds extends Tasks>(tasks: number): WorkBoard<Kinds> {
    const resultBytes = tasks * RESULT_SIZE * Float64Array.BYTES_PER_ELEMENT;
    return new WorkBoard(new SharedArrayBuffer(COUNTERS_BYTES + NOTICE_BYTES + resultBytes));
  }

  /** It leaves the event loop free while it waits, and rejects if the board is closed. */
  readonly spread: Spread<Kinds> = async (name, count, settings) => {
    const { counters, results } = this;
    const first = Atomics.load(counters, POSTED);
    if (first !== CLOSED) {
      counters[FIRST] = first;
      counters[NOTICE_LENGTH] = this.notice.write(JSON.stringify([name, settings]));
      Atomics.store(counters, POSTED, first + count);
      Atomics.notify(counters, POSTED, count);
    }
    for (;;) {
      const done = Atomics.load(counters, DONE);
      if (Atomics.load(counters, POSTED) === CLOSED) throw new Error('The work board is closed.');
      if (done === first + count) break;
      await waitAsync(counters, DONE, done).value;
    }
    return Array.from({ length: count }, (_, i) => results.slice(i * RESULT_SIZE, (i + 1) * RESULT_SIZE));
  };

  /** Does tasks until the board is closed. It blocks its thread. */
  serve(tasks: Kinds): void {
    const { counters } = this;
    let round = { first: -1, name: '', settings: undefined as never };
    for (;;) {
      const posted = Atomics.load(counters, POSTED);
      if (posted === CLOSED) return;
      const task = Atomics.load(counters, TAKEN);
      if (task >= posted) {
        Atomics.wait(counters, POSTED, posted);
      } else if (Atomics.compareExchange(counters, TAKEN, task, task + 1) === task) {
        // The round cannot end before this task does, so its notice stands still.
        if (round.first !== counters[FIRST]) {
          const [name, settings] = JSON.parse(this.notice.toString('utf8', 0, counters[NOTICE_LENGTH]));
          round = { first: counters[FIRST], name, settings: settings as never };
        }
        const index = task - round.first;
        this.results.set(tasks[round.name](index, round.settings), index * RESULT_SIZE);
        if (Atomics.add(counters, DONE, 1) + 1 === posted) Atomics.notify(counters, DONE);
      }
    }
  }

  /** Sends the threads away. Only the thread that posts may call it. */
  close(): void {
    Atomics.store(this.counters, POSTED, CLOSED);
    Atomics.notify(this.counters, POSTED);
    Atomics.notify(this.counters, DONE);
  }
}

import cliProgress from 'cli-progress';

const LOG_INTERVAL_MS = 10_000;

/** A progress bar on standard error. In a log file or a pipe it is a line now and then. */
export class ProgressBar {
  private readonly bar: cliProgress.SingleBar;
  private started = false;
  private lastLogMs = performance.now();

  /** Without `estimates` the bar shows no time left, for a caller that knows it better. */
  constructor(
    private readonly unit: string,
    estimates = true,
  ) {
    this.bar = new cliProgress.SingleBar(
      {
        format: `{bar} {value}/{total} ${unit} | {note}${estimates ? ' | {eta_formatted} left' : ''}`,
        stream: process.stderr,
        barsize: 24,
        clearOnComplete: true,
        // Long lines are cut instead. Turning the terminal's wrapping off would outlast a Ctrl-C.
        linewrap: true,
        etaBuffer: 100,
      },
      cliProgress.Presets.shades_classic,
    );
  }

  /** Draws at once if it is due, so it also works in a loop that never yields to timers. */
  update(done: number, total: number, note: string): void {
    if (process.stderr.isTTY) {
      if (this.started) this.bar.update(done, { note });
      else this.bar.start(total, done, { note });
      this.started = true;
    } else if (performance.now() - this.lastLogMs >= LOG_INTERVAL_MS) {
      this.lastLogMs = performance.now();
      console.error(`${done}/${total} ${this.unit} | ${note}`);
    }
  }

  /** Prints a line of its own. The bar comes back with the next update. */
  log(message: string): void {
    this.stop();
    console.error(message);
  }

  stop(): void {
    if (this.started) this.bar.stop();
    this.started = false;
  }
}

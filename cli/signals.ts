import { constants } from 'node:os';

/**
 * Aborts at Ctrl-C, at SIGTERM, or when the terminal is closed. Its reason is the exit code that a shell would report.
 * A further Ctrl-C or SIGTERM ends the process at once. A hang-up does not, since a closing terminal often sends two.
 */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  function stop(signal: NodeJS.Signals): void {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    controller.abort(128 + constants.signals[signal]);
  }
  process.on('SIGINT', stop).on('SIGTERM', stop).on('SIGHUP', stop);
  return controller.signal;
}

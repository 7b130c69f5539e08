/** Time for a policy's own log files to be written out. */
const GRACE_MS = 1000;

// Taken now, since a command may redirect standard output.
const writers = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream));

/** Ends the process even if a user's module has left a timer or a socket open. All that was printed gets out first. */
export function exitSoon(): void {
  setTimeout(async () => {
    await Promise.all(writers.map((write) => new Promise((resolve) => write('', resolve))));
    process.exit();
  }, GRACE_MS).unref();
}

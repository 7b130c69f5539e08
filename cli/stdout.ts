/**
 * Keeps standard output for the returned function alone. All else that is printed from now on, such as what a user's
 * policy logs, even from a timer after the mission, goes to standard error.
 */
export function reserveStdout(): (content: string | Uint8Array, done?: () => void) => void {
  const { stdout, stderr } = process;
  const write = stdout.write.bind(stdout);
  stdout.write = stderr.write.bind(stderr);
  return write;
}

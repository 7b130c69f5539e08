import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';

const BLOCK_BYTES = 512;

/**
 * Runs Node with a limit on the size of a file. As on a nearly full disk, the write that crosses it is cut short with
 * no error, and only the next one fails. With `outputFile`, standard output goes there.
 */
export function nodeWithFileLimit(bytes: number, args: string[], outputFile?: string) {
  const output = outputFile === undefined ? 'pipe' : openSync(outputFile, 'w');
  const script = `ulimit -f ${bytes / BLOCK_BYTES} && exec "$@"`;
  const result = spawnSync('sh', ['-c', script, 'sh', process.execPath, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', output, 'pipe'],
    timeout: 120_000,
  });
  if (output !== 'pipe') closeSync(output);
  return result;
}

import { basename } from 'node:path';
import type { RosWorkspace } from './workspace.js';

/** The words of a command line. Quotes join words, as in a shell. A space in the workspace's own path parts none. */
export function wordsOf(line: string, { top }: RosWorkspace): string[] {
  const words = line.replaceAll(top, '\0').match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2').replaceAll('\0', () => top));
}

/** The file that a command prints: that of `cat`, or of `xacro`, which changes nothing in a file without macros. */
export function printedFile([program = '', ...args]: readonly string[]): string | undefined {
  const files = args.filter((word) => !word.startsWith('-') && !word.includes(':='));
  return /^(cat|xacro(\.py)?)$/.test(basename(program)) && files.length === 1 ? files[0] : undefined;
}

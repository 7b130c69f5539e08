import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import { cli, tempDir } from '../support/cli.js';

/** A folder of files such as users have, a command for them, and what must come of it. */
interface Case {
  name: string;
  command: string[];
  /** Fields of the summary. `heightM` is the last of `sizeM`. */
  right?: Record<string, number | number[]>;
  refusalNaming?: string;
  /** A refusal that may stand in for the right result. */
  orRefusalNaming?: string;
  warningNaming?: string;
}

const folder = packagePath('test', 'fixtures', 'inputs');
const cases = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8')) as Case[];

test.each(cases)('$name', ({ name, command, right = {}, refusalNaming, orRefusalNaming, warningNaming }) => {
  const args = command.map((word) =>
    word === 'out' ? tempDir() : word.includes('.') ? join(folder, name, word) : word,
  );
  const { status, stdout, stderr } = cli(...args, '--json');
  // The folder's name must not be what a pattern finds.
  const said = stderr.replaceAll(join(folder, name), '');
  const refusal = refusalNaming ?? (status === 0 ? undefined : orRefusalNaming);
  if (refusal) return expect([status, said]).toEqual([2, expect.stringMatching(refusal)]);
  expect(status, stderr).toBe(0);
  if (warningNaming) expect(said).toMatch(new RegExp(`warning: .*(${warningNaming})`));
  const summary = JSON.parse(stdout);
  const near = (value: number) => expect.closeTo(value, 1);
  for (const [key, value] of Object.entries(right)) {
    expect({ ...summary, heightM: summary.sizeM[2] }[key]).toEqual(
      Array.isArray(value) ? value.map(near) : near(value),
    );
  }
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import * as importCommand from '../../cli/commands/import.js';
import * as scenarioCommand from '../../cli/commands/scenario.js';
import { InputError } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import { tempDir } from '../support/cli.js';

/** A folder of files such as users have, a command for them, and what must come of it. */
interface Case {
  name: string;
  command: string[];
  /** Fields of the summary. `heightM` is the last of `sizeM`, and `reachablePoints` is from `scenario check`. */
  right?: Record<string, number | number[]>;
  refusalNaming?: string;
  /** A refusal that may stand in for the right result. */
  orRefusalNaming?: string;
  warningNaming?: string;
}

const folder = packagePath('test', 'fixtures', 'inputs');
const cases = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8')) as Case[];

/** Runs a command in this process, which takes a fraction of the time. */
async function cli(...args: string[]) {
  const spies = (['log', 'error'] as const).map((stream) => vi.spyOn(console, stream).mockImplementation(() => {}));
  const program = new Command().exitOverride();
  for (const { register } of [importCommand, scenarioCommand]) register(program);
  try {
    await program.parseAsync(args, { from: 'user' });
    const [stdout, stderr] = spies.map(({ mock }) => mock.calls.join('\n'));
    return { status: 0, stdout, stderr };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { status: 2, stdout: '', stderr: error.message };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

test.each(cases)('$name', async ({ name, command, right = {}, refusalNaming, orRefusalNaming, warningNaming }) => {
  const out = tempDir();
  const args = command.map((word) => (word === 'out' ? out : word.includes('.') ? join(folder, name, word) : word));
  const { status, stdout, stderr } = await cli(...args, '--json');
  // The folder's name must not be what a pattern finds.
  const said = stderr.replaceAll(join(folder, name), '');
  const refusal = refusalNaming ?? (status === 0 ? undefined : orRefusalNaming);
  if (refusal) return expect([status, said]).toEqual([2, expect.stringMatching(refusal)]);
  expect(status, stderr).toBe(0);
  if (warningNaming) expect(said).toMatch(new RegExp(`warning: .*(${warningNaming})`));
  const summary = JSON.parse(
    'reachablePoints' in right ? (await cli('scenario', 'check', out, '--json')).stdout : stdout,
  );
  const near = (value: number) => expect.closeTo(value, 1);
  for (const [key, value] of Object.entries(right)) {
    expect({ ...summary, heightM: summary.sizeM[2] }[key]).toEqual(
      Array.isArray(value) ? value.map(near) : near(value),
    );
  }
});

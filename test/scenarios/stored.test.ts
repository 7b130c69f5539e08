import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkScenario, loadScenario } from '../../scenarios/index.js';
import { packagePath } from '../../src/core/package.js';
import { cli, tempDir } from '../support/cli.js';
import { fileMaker, refusal } from '../support/files.js';

const FOLDER = packagePath('test', 'fixtures', 'formats', 'hand-written-v1');
/** As version 0.1.0 computed them. */
const HASHES = JSON.parse(readFileSync(join(FOLDER, 'hashes.json'), 'utf8')) as Record<string, string>;

test.each<[string, RegExp[]]>([
  ['gltf-z-up.json', [/may be z-up.*"up": "z"/]],
  ['y-up-below-zero.json', [/may be y-up.*"up": "y"/]],
  ['thin-mast.json', [/degrees/]],
  ['earth-centered.json', [/ECEF/]],
  ['fenced.json', []],
])('%s opens with the hash that it had, and doubts about it are warnings', async (name, doubts) => {
  const warnings: string[] = [];
  const { hash } = await loadScenario(join(FOLDER, name), { onWarning: (message) => warnings.push(message) });
  expect(hash).toBe(HASHES[name]);
  expect(warnings).toEqual(doubts.map((doubt) => expect.stringMatching(doubt)));
});

const over = (base: string, changes: object) =>
  fileMaker()('over.json', JSON.stringify({ version: 1, base: join(FOLDER, base), ...changes }));

test("a base's warning reaches the report of a check, and the message of a refusal", async () => {
  expect((await checkScenario(over('gltf-z-up.json', {}))).warnings[0]).toMatch(/may be z-up/);
  const boxes = [{ center: [0, 0, 25], size: [20, 12, 14] }];
  expect(await refusal(() => loadScenario(over('gltf-z-up.json', { boxes })))).toMatch(/any box[^]*may be z-up/);
});

test('a command prints a warning once, however often it loads the file', () => {
  const scenarios = [join(FOLDER, 'gltf-z-up.json'), over('gltf-z-up.json', { budgetS: 1 })].join();
  const options = ['--policy', 'idle', '--seeds', '0', '--workers', '1', '--out', tempDir()];
  const { status, stderr } = cli('eval', '--scenario', scenarios, ...options);
  expect(status).toBe(0);
  expect(stderr.match(/^warning: .*may be z-up/gm)).toHaveLength(1);
});

test('a stored scenario with physics and disturbances keeps its hash', async () => {
  const scenario = await loadScenario(packagePath('test', 'fixtures', 'formats', 'scenario-gazebo-v1.json'));
  expect(scenario.scene(0).rules).toMatchObject({ physics: 'gazebo', disturbances: { windSpeedMps: 4 } });
  expect(scenario.hash).toBe('2b27cf0ada64a697a12b947afeb6c5aee95f2f56e57e92c7e51c6633e944be45');
});

test('a stored scenario with snapped points and limits for each kind of traffic keeps its hash', async () => {
  const scenario = await loadScenario(packagePath('test', 'fixtures', 'formats', 'scenario-radio-v1.json'));
  expect(scenario.scene(0).rules).toMatchObject({
    radio: { messages: { lossProbability: 0.5 }, keyframes: { enabled: false } },
  });
  expect(scenario.hash).toBe('0d632a0ed09389e31a0cb966eb2212a9f09b3bb5bc37ba7ceb3e6f2e698bfe8b');
});

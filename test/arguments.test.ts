import { expect, test } from 'vitest';
import { generatedScenario, importWorkspace, reachableQ, saveScene, seedAt } from '../scenarios/index.js';
import { replayPage, reportPage } from '../viewer/index.js';
import { tempDir } from './support/cli.js';
import { refusal } from './support/files.js';

const scenario = generatedScenario({ size: 'tiny' });

// In JavaScript no compiler catches these.
test.each([
  ['the seed must be a whole number', () => scenario.scene(undefined as never)],
  ['seedAt(SEEDS.train, 3)', () => seedAt('train' as never, 0)],
  ['reachableQ: this is a scenario', () => reachableQ(scenario as never)],
  ['scenario.json: this is a scenario', () => saveScene(scenario as never, tempDir())],
  ['Name the scene', () => importWorkspace(tempDir(), 'mbs' as never)],
  ['from readRecording(path)', () => replayPage('flight.json.gz' as never)],
  ['or readResults(path)', () => reportPage('out' as never)],
])('a likely mix-up of arguments is named: %s', async (message, call) => {
  expect(await refusal(call)).toContain(message);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mappoPolicy } from '../../../agents/index.js';
import { runMission } from '../../../envs/make-env.js';
import { packagePath } from '../../../src/core/package.js';
import { contentHash } from '../../../jobs/blobs.js';
import { resolveConfig } from '../../../training/config.js';

const shipped = (name: string) => readFileSync(packagePath('agents', 'learned', 'weights', name));

test('the shipped weights are small, and are those of their manifest and of the mappo preset', () => {
  const manifest = JSON.parse(shipped('manifest.json').toString());
  expect(shipped('mappo.safetensors').length).toBeLessThan(2e6);
  expect(contentHash(shipped('mappo.safetensors'))).toBe(manifest.best.sha256);
  expect(resolveConfig(manifest.config)).toEqual(resolveConfig({ preset: 'mappo' }));
});

test('mappo inspects with a fleet that it was not trained on', async () => {
  const mission = await runMission('mbs:tiny:photographers=4:budgetS=40', mappoPolicy(), { profile: 'fast' });
  expect(mission.crashes).toEqual([]);
  expect(mission.scoreboard.q).toBeGreaterThan(100);
});

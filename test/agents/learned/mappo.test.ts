import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mappoPolicy, mappoVoxelsPolicy } from '../../../agents/index.js';
import type { Policy, TaskName } from '../../../envs/index.js';
import { actorPolicy, actorSourceOf } from '../../../envs/node/actor-policy.js';
import { resolveAgentConfig } from '../../../envs/node/agent-config.js';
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

test('the shipped mappo-voxels is the best actor of a run of its preset', () => {
  const manifest = JSON.parse(shipped('mappo-voxels/manifest.json').toString());
  expect(resolveConfig(manifest.config)).toEqual(resolveConfig({ preset: 'mappo-voxels' }));
  expect(shipped('mappo-voxels.safetensors').length).toBeLessThan(1e6);
  expect(contentHash(shipped('mappo-voxels.safetensors'))).toBe(manifest.best.sha256);
});

test('mappo-voxels gets what a task observes and no more, and needs its voxels', async () => {
  const configFor = (task: TaskName) => actorSourceOf(mappoVoxelsPolicy({ task }))!.config;
  for (const task of ['solo-v1', 'team-v1', 'talk-v1', 'swarm-v1', 'rough-v1'] as const) {
    const { observationSpace, partSettings } = resolveAgentConfig({ task });
    expect(configFor(task).observationSpace.toJSON()).toEqual(observationSpace.toJSON());
    expect(configFor(task).partSettings).toEqual(partSettings);
  }
  expect(() => mappoVoxelsPolicy({ task: 'viewpoint-v1' })).toThrow('guided');

  const blind = actorPolicy('blind', { task: 'team-v1' }, (briefing, random) => {
    const act = actorSourceOf(mappoVoxelsPolicy())!.makeActor(briefing, random);
    return (observation) => act({ ...observation, voxels: observation.voxels.fill(0) }) as never;
  });
  const captured = async (policy: Policy) =>
    (await runMission('mbs:small:budgetS=40', policy, { seed: 100_000, profile: 'fast' })).scoreboard.captured.total;
  expect(await captured(mappoVoxelsPolicy())).toBeGreaterThan(100 + 2 * (await captured(blind)));
});

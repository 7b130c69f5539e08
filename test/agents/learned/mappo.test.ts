import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkpointPolicy, mappoPolicy, mappoVoxelsPolicy, sweepPolicy } from '../../../agents/index.js';
import type { Policy, TaskName } from '../../../envs/index.js';
import { actorPolicy, actorSourceOf } from '../../../envs/node/actor-policy.js';
import { resolveAgentConfig } from '../../../envs/node/agent-config.js';
import { TASK_NAMES } from '../../../envs/node/tasks.js';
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

test('mappo-voxels gets what a -v2 task observes and no more, and keeps that on a -v1 task', () => {
  const configFor = (task: TaskName) => actorSourceOf(mappoVoxelsPolicy({ task }))!.config;
  for (const task of TASK_NAMES.filter((name) => name !== 'viewpoint-v1')) {
    const { observationSpace, partSettings } = resolveAgentConfig({ task: task.endsWith('-v2') ? task : 'team-v2' });
    expect(configFor(task).observationSpace.toJSON()).toEqual(observationSpace.toJSON());
    expect(configFor(task).partSettings).toEqual(partSettings);
  }
  expect(() => mappoVoxelsPolicy({ task: 'viewpoint-v1' })).toThrow('guided');
});

const scoreOf = async (policy: Policy) =>
  (await runMission('mbs:small:budgetS=40', policy, { seed: 100_000, profile: 'fast' })).scoreboard.q;

test('mappo-voxels scores about as much as sweep, and needs its surfaces', async () => {
  const blind = actorPolicy('blind', { task: 'team-v2' }, (briefing, random) => {
    const act = actorSourceOf(mappoVoxelsPolicy())!.makeActor(briefing, random);
    return (observation) => (observation.surfaces.mask.fill(0), act(observation) as never);
  });
  const q = await scoreOf(mappoVoxelsPolicy());
  expect(q).toBeGreaterThan(0.85 * (await scoreOf(sweepPolicy())));
  expect(q).toBeGreaterThan(2 * (await scoreOf(blind)));
});

test('the mappo-voxels of 0.2.0 still flies team-v1, on its own observations', async () => {
  const policy = checkpointPolicy(packagePath('results', 'voxels'));
  expect(Object.keys(actorSourceOf(policy)!.config.observationSpace.spaces)).toContain('voxels');
  expect(await scoreOf(policy)).toBeGreaterThan(0.4 * (await scoreOf(sweepPolicy())));
});

test('on talk-v2 its photographers work on what the explorer tells them, and on little without that', async () => {
  const policy = mappoVoxelsPolicy({ task: 'talk-v2' });
  const deaf = actorPolicy('deaf', { task: 'talk-v2' }, (briefing, random) => {
    const act = actorSourceOf(policy)!.makeActor(briefing, random);
    return (observation) => (observation.messages.features.fill(0), act(observation) as never);
  });
  const photographed = async (flown: Policy) => {
    const { scoreboard } = await runMission('mbs:small:budgetS=30', flown, { seed: 100_000, profile: 'fast' });
    return scoreboard.captured.total - scoreboard.captured.credit[0];
  };
  expect(await photographed(policy)).toBeGreaterThan(20 + 2 * (await photographed(deaf)));
});

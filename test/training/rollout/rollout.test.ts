import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeActor, encodeCheckpoint } from '../../../agents/learned/checkpoint.js';
import { learnedPolicy } from '../../../agents/learned/policy.js';
import { makeEnv, runMission } from '../../../envs/make-env.js';
import { criticInputSize } from '../../../training/rollout/critic-input.js';
import { rollOut } from '../../../training/rollout/rollout.js';
import { tempDir } from '../../support/cli.js';
import { pilotOf, SHORT } from './pilots.js';

const envOf = (pilot: ReturnType<typeof pilotOf>, more: object = {}) =>
  makeEnv({ ...pilot.codec.options, scenario: SHORT, profile: 'fast', ...more });
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

test('without discounting, the decisions of a mission share out all that was captured', async () => {
  const pilot = pilotOf({});
  const env = await envOf(pilot, { reward: 'captured' });
  const trajectories = rollOut(env, pilot, 1, { central: true, teamShare: 0, horizonS: Infinity });
  const total = sum(trajectories.flatMap(({ decisions }) => decisions.map(({ reward }) => reward)));
  // All but what is seen at take-off, before the first decision.
  expect(total).toBeGreaterThan(0.5 * env.mission.scoreboard.captured.total);
  expect(total).toBeLessThan(env.mission.scoreboard.captured.total + 1e-3);
  expect(trajectories.map(({ truncatedAt }) => truncatedAt)).toEqual([null, null]);
});

test('a reward within a decision is discounted by the time at which it came, and so is the share of a teammate', async () => {
  const pilot = pilotOf({});
  const [{ decisions }] = rollOut(await envOf(pilot, { reward: 'time' }), pilot, 1, {
    central: false,
    teamShare: 0.5,
    horizonS: 20,
  });
  expect(new Set(decisions.map(({ durationS }) => durationS.toFixed(1))).size).toBeGreaterThan(1);
  for (const { reward, durationS } of decisions)
    expect(reward).toBeCloseTo(-1.5 * 20 * (1 - Math.exp(-durationS / 20)), 1);
});

test('only an outside limit leaves a state to bootstrap from, and its size is the same for any fleet', async () => {
  const pilot = pilotOf({ preset: 'velocity' });
  const env = await envOf(pilot, { maxSteps: 2, scenario: `${SHORT}:photographers=3` });
  const trajectories = rollOut(env, pilot, 1, { central: true, teamShare: 0, horizonS: 10 });
  expect(trajectories.map(({ decisions, truncatedAt }) => [decisions.length, truncatedAt?.length])).toEqual(
    Array(4).fill([2, criticInputSize(pilot.actor.network, { central: true })]),
  );
});

test("a crash ends that drone's trajectory, with its penalty and no bootstrap", async () => {
  const pilot = pilotOf({ preset: 'velocity' });
  const env = await envOf(pilot, { reward: 'crash', scenario: `${SHORT}:photographers=2` });
  // The first drone climbs and then rams the second, whatever the actor says.
  const step = env.step.bind(env);
  env.step = ((actions: Record<string, unknown>) => {
    const [a, b] = env.mission.drones.map(({ odometry }) => odometry);
    const [x, y, z] = b.position.map((value, axis) => (value - a.position[axis]) / 4);
    const [cos, sin] = [Math.cos(a.yawRad), Math.sin(a.yawRad)];
    const ram = [cos * x + sin * y, cos * y - sin * x, z, 0, 0, 0];
    const flown = (name: string) =>
      env.mission.timeS < 1 ? [0, 0, 0.5, 0, 0, 0] : name === env.possibleAgents[0] ? ram : [0, 0, 0, 0, 0, 0];
    return step(Object.fromEntries(Object.keys(actions).map((name) => [name, flown(name)])) as never);
  }) as typeof env.step;
  const trajectories = rollOut(env, pilot, 1, { central: true, teamShare: 0, horizonS: Infinity });
  const alive = env.mission.drones.map((drone) => drone.alive);
  expect(alive.toSorted()).toEqual([false, false, true]);
  const [dead, survivor] = [trajectories[0], trajectories[alive.indexOf(true)]];
  expect(dead.decisions.length).toBeLessThan(survivor.decisions.length);
  expect(dead.decisions.map(({ reward }) => reward)).toEqual([...Array(dead.decisions.length - 1).fill(0), -1]);
  expect(dead.truncatedAt).toBeNull();
});

test.each([{ preset: 'quick' }, { preset: 'velocity' }, { task: 'team-v1', network: { recurrent: true } }] as const)(
  "validation flies the actor of %j exactly as its checkpoint's policy does",
  async (config) => {
    const pilot = pilotOf(config);
    pilot.actor.weights.values['output.bias'].fill(0.3);
    const env = await envOf(pilot);
    rollOut(env, pilot, 2, null);
    const policy = learnedPolicy(decodeActor(encodeCheckpoint(pilot)), 'test');
    const mission = await runMission(SHORT, policy, { seed: 2, profile: 'fast' });
    expect(mission.trajectoryHash).toEqual(env.mission.trajectoryHash);
  },
);

test('a message is linked to the decision that sent it, though all are equal and the radio is slow', async () => {
  const pilot = pilotOf({ task: 'team-v1' });
  pilot.actor.weights.all.fill(0);
  const file = join(tempDir(), 'slow.json');
  const base = 'mbs:tiny:photographers=2:starts=together';
  writeFileSync(file, JSON.stringify({ version: 1, base, rules: { radio: { delayS: 1.2 } } }));
  const env = await envOf(pilot, { scenario: file, maxSteps: 6 });
  const trajectories = rollOut(env, pilot, 1, { central: false, teamShare: 0, horizonS: 10 });
  // Three drones decide at each step of 0.5 s, so those of step 2 are numbered from 6.
  const heardAtStep5 = trajectories.map(({ decisions }) => decisions[5].link!.senders.toSorted());
  expect(heardAtStep5).toEqual([
    [7, 8],
    [6, 8],
    [6, 7],
  ]);
});

import { describe, expect, test } from 'vitest';
import { greedyPolicy } from '../../../agents/simple/greedy.js';
import { actorPolicy, makeEnv, runMission, VIEWPOINT } from '../../../envs/index.js';
import { recordOf } from '../../../src/core/record.js';
import { digest } from '../../support/digest.js';
import { ALL_OBSERVATIONS, forAll, move, wallScene } from '../../support/envs.js';
import { explorer } from '../../support/missions.js';

async function flyAlone(options, action) {
  const env = await makeEnv({
    scenario: wallScene({ fleet: [explorer('a', [0, 0, 3])] }),
    profile: 'fast',
    ...options,
  });
  env.reset({ seed: 0 });
  const { infos } = env.step({ a: action });
  return { ...env.mission.status()[0], info: infos.a, mission: env.mission };
}

describe('velocity', () => {
  test('an action beyond the box is flown at top speed, and never rejected', async () => {
    const { odometry, info } = await flyAlone({ stepS: 3 }, move(-9, 9, 9));
    expect(Math.hypot(...odometry.velocity)).toBeCloseTo(5, 0.8);
    expect(info.commandRejected).toBe(false);
    const slow = await flyAlone({ stepS: 3, action: { type: 'velocity', maxSpeedMps: 2 } }, move(0, 1));
    expect(slow.odometry.velocity[1]).toBeCloseTo(2, 1);
  });

  test('the yaw rate is the asked share of 90°/s', async () => {
    const yawAfter = async (stepS) => (await flyAlone({ stepS }, move(0, 0, 0, 0.5))).odometry.yawRad;
    expect(((await yawAfter(3)) - (await yawAfter(1))) / 2 / (Math.PI / 4)).toBeCloseTo(1, 1.4);
  });

  test('the trigger fires a manual camera, and is refused for an automatic one', async () => {
    const action = { type: 'velocity', trigger: true };
    const q = async (options, given) => (await flyAlone({ trigger: 'manual', ...options }, given)).info.q;
    expect(await q({ action }, [...move(), -1])).toBe(0);
    expect(await q({ action }, [...move(), 1])).toBeGreaterThan(10);
    expect(await q({}, move())).toBeGreaterThan(10);
    await expect(flyAlone({ action }, [...move(), 1])).rejects.toThrow("Set trigger: 'manual'");
  });
});

describe('command', () => {
  const arrays = {
    position: [-2, 1, 5],
    velocity: [0.5, 0, 0],
    acceleration: [0, 0.5, 0],
    yaw: [1],
    gimbal: [0.5, -0.25],
  };
  const { position, velocity, acceleration } = arrays;

  test.each([
    [[1, 1, 1, 1], 1, 1, { flight: { position, velocity, acceleration, yawRad: 1 }, gimbal: { mode: 'angle', pitchRad: 0.5, yawRad: -0.25 }, trigger: true }],
    [[0, 1, 0, 0], 2, 0, { flight: { velocity }, gimbal: { mode: 'rate', pitchRateRadPerS: 0.5, yawRateRadPerS: -0.25 } }],
    [[0, 0, 1, 0], 0, 1, { flight: { acceleration }, trigger: true }],
    [[0, 0, 0, 0], 0, 0, {}],
  ])('arrays with terms %j fly as the same Command does', async (terms, gimbalMode, trigger, command) => {
    const hash = async (action) => (await flyAlone({ action: 'command', trigger: 'manual', stepS: 1 }, action)).mission.trajectoryHash;
    expect(await hash({ ...arrays, terms, gimbalMode, trigger })).toBe(await hash(command));
  }); // prettier-ignore

  test('a command beyond the limits is reported, and messages go out once in a long step', async () => {
    const command = { flight: { velocity: [0, 6, 0] }, messages: [{ topic: 'hello', data: 'there' }] };
    const { info, messages } = await flyAlone({ action: 'command', stepS: 1 }, command);
    expect([info.commandRejected, messages]).toEqual([true, 1]);
  });
});

describe('viewpoint', () => {
  const scenario = wallScene({ budgetS: 12 });
  const first = ({ action_mask }) =>
    action_mask[VIEWPOINT.FIRST_CANDIDATE] ? VIEWPOINT.FIRST_CANDIDATE : VIEWPOINT.CONTINUE;

  test('skipping to decisions and taking the first candidate flies exactly as greedy does', async () => {
    const env = await makeEnv({ scenario, profile: 'fast', action: 'viewpoint', skipToDecision: true });
    let step = env.reset({ seed: 2 });
    let steps = 0;
    let elapsedS = 0;
    for (; !env.ended; steps++) {
      const deciding = env.agents.filter((agent) => step.infos[agent].needsDecision);
      if (steps > 0) expect(deciding).not.toEqual([]);
      for (const agent of env.agents.filter((each) => !deciding.includes(each))) {
        expect(step.observations[agent].action_mask.lastIndexOf(1)).toBe(VIEWPOINT.CONTINUE);
        expect(step.observations[agent].candidates.mask.includes(1)).toBe(false);
      }
      step = env.step(recordOf(deciding, (agent) => first(step.observations[agent])));
      elapsedS += step.infos.a.elapsedS;
    }
    expect(elapsedS).toBeCloseTo(env.mission.timeS, 9);
    expect(steps).toBeLessThan(env.mission.clock.ticks);
    const greedy = await runMission(scenario, greedyPolicy(), { seed: 2, profile: 'fast' });
    expect(env.mission.trajectoryHash).toBe(greedy.trajectoryHash);
  });

  test('a decision that falls due within a long step is asked for at its end', async () => {
    const env = await makeEnv({ scenario, profile: 'fast', action: 'viewpoint', stepS: 1.3 });
    env.reset({ seed: 0 });
    const asked = Array.from({ length: 7 }, () => env.step(forAll(env, VIEWPOINT.CONTINUE)).infos.a.needsDecision);
    expect(asked.slice(3)).toEqual([true, true, true, true]);
  });

  test("with onMaskedAction: 'replace', a forbidden choice continues, and the info says so", async () => {
    const { info } = await flyAlone({ action: 'viewpoint', onMaskedAction: 'replace' }, VIEWPOINT.DELIVER);
    expect(info.actionReplaced).toBe(true);
  });
});

test.each([
  { action: 'velocity', stepS: 0.3 },
  { action: 'viewpoint', stepS: 0.2, skipToDecision: true },
])('actorPolicy gives an actor the observations of the environment, at the same times: %j', async (settings) => {
  const options = { ...settings, observation: ALL_OBSERVATIONS, messageWidth: 2 };
  const scenario = wallScene({ budgetS: 9 });
  const actorInto = (log) => (observation) => {
    log.push(digest(observation));
    const action = observation.action_mask?.lastIndexOf(1) ?? move(0.1, 0, 0.2, Math.sin(log.length));
    return { action, message: [Math.cos(log.length), 0] };
  };

  const env = await makeEnv({ ...options, scenario, profile: 'fast' });
  const trained = recordOf(env.possibleAgents, () => []);
  for (let step = env.reset({ seed: 6 }); !env.ended;) {
    const deciding = env.agents.filter((agent) => step.infos[agent].needsDecision);
    step = env.step(recordOf(deciding, (agent) => actorInto(trained[agent])(step.observations[agent])));
  }
  const flown = recordOf(env.possibleAgents, () => []);
  const policy = actorPolicy('actor', options, ({ self }, random) => (random.next(), actorInto(flown[self])));
  const mission = await runMission(scenario, policy, { seed: 6, profile: 'fast' });
  expect(Object.values(trained).flat().length).toBeGreaterThan(6);
  expect(flown).toEqual(trained);
  expect(mission.trajectoryHash).toBe(env.mission.trajectoryHash);
});

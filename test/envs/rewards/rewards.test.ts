import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeEnv } from '../../../envs/index.js';
import { recordOf } from '../../../src/core/record.js';
import { forAll, move, wallScene } from '../../support/envs.js';
import { block, explorer, photographer } from '../../support/missions.js';

const TERMS = ['delivered', 'captured', 'undelivered', 'difference', 'crash', 'time'];
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Q, worked out afresh from each drone's own score sheets. */
function teamScore({ scoreboard }, sheet, without = -1) {
  const counted = scoreboard.drones.flatMap((drone, i) => {
    if (i === without || (drone.crashed && scoreboard.crashRule === 'forfeit')) return [];
    return [drone[drone.crashed ? 'delivered' : sheet].scores];
  });
  return sum(Array.from({ length: 77 }, (_, point) => Math.max(0, ...counted.map((scores) => scores[point]))));
}

/** A screen hides the station from `c`, and `b` photographs for a while and then may ram the wall. */
async function returnsOf({ seed, crashRule, ram, credit, stepS }) {
  const scenario = wallScene({ budgetS: 5, rules: { crashRule } });
  scenario.triangles = Float32Array.from([...scenario.triangles, ...block([-4, -20, 0], [-3, -1.5, 20])]);
  const reward = TERMS.map((type) => ({ type, credit }));
  const env = await makeEnv({ scenario, profile: 'fast', observation: [], reward, stepS });
  env.reset({ seed });
  const returns = recordOf(env.agents, () => recordOf(TERMS, () => 0));
  while (!env.ended) {
    const actions = recordOf(env.agents, (agent) =>
      env
        .actionSpace(agent)
        .sample()
        .map((value) => 0.1 * value),
    );
    if (ram && actions.b && env.mission.timeS > 1) actions.b = move(1);
    const { rewards, infos } = env.step(actions);
    for (const [agent, { terms, q }] of Object.entries(infos)) {
      if (rewards[agent] !== sum(Object.values(terms)) || q !== env.mission.scoreboard.q) throw new Error(agent);
      for (const term of TERMS) returns[agent][term] += terms[term];
    }
  }
  return { returns, mission: env.mission };
}

const flights = fc.record({
  seed: fc.nat(),
  crashRule: fc.constantFrom('forfeit', 'keep'),
  ram: fc.boolean(),
  stepS: fc.constantFrom(0.1, 0.5),
});

test("credited to the drone, the team's rewards add up to the scores, with a crash too (seed 1)", async () => {
  const seen = { losses: 0, undelivered: 0 };
  const property = fc.asyncProperty(flights, async (flight) => {
    const { returns, mission } = await returnsOf({ ...flight, credit: 'drone' });
    const total = (term) => sum(Object.values(returns).map((terms) => terms[term]));
    expect(total('delivered')).toBe(mission.scoreboard.q);
    expect(total('delivered')).toBe(teamScore(mission, 'delivered'));
    expect(total('captured')).toBe(teamScore(mission, 'captured'));
    expect(total('captured') + total('undelivered')).toBeCloseTo(mission.scoreboard.q, 4);
    // Only the drone behind the screen has anything to lose.
    expect([returns.a.undelivered, returns.b.undelivered]).toEqual([0, 0]);
    expect(returns.a.difference).toBe(mission.scoreboard.q - teamScore(mission, 'delivered', 0));
    expect([returns.a.crash, returns.b.crash]).toEqual([0, flight.ram ? -1 : 0]);
    expect(returns.a.time).toBeCloseTo(-mission.timeS, 9);
    if (mission.scoreboard.qForfeit < mission.scoreboard.qKeep) seen.losses++;
    if (total('captured') > total('delivered')) seen.undelivered++;
  });
  await fc.assert(property, { seed: 1, numRuns: 16 });
  expect(Math.min(seen.losses, seen.undelivered)).toBeGreaterThan(0);
});

test("credited to the team, a survivor's rewards add up to the team's scores (seed 2)", async () => {
  const property = fc.asyncProperty(flights, async (flight) => {
    const { returns, mission } = await returnsOf({ ...flight, credit: 'team' });
    const { q } = mission.scoreboard;
    expect(returns.a).toEqual(returns.c);
    expect([returns.a.delivered, returns.a.captured]).toEqual([q, teamScore(mission, 'captured')]);
    expect(returns.a.difference).toBe(sum([0, 1, 2].map((drone) => q - teamScore(mission, 'delivered', drone))));
  });
  await fc.assert(property, { seed: 2, numRuns: 8 });
});

test('exploration pays its weight once for each cell of the boxes, to the drone that is first', async () => {
  const fleet = [photographer('first', [-1, 1, 3]), photographer('second', [-1, 1, 1])];
  const reward = { type: 'exploration', weight: 0.5 };
  const env = await makeEnv({ scenario: wallScene({ fleet, budgetS: 60 }), reward, action: 'command', stepS: 10 });
  env.reset({ seed: 0 });
  const flyTo = (first, second) =>
    env.step({ first: { flight: { position: [-1, 1, first] } }, second: { flight: { position: [-1, 1, second] } } });
  expect(flyTo(9, 1).rewards).toEqual({ first: 2, second: 0.5 });
  expect(flyTo(31, 9).rewards).toEqual({ first: 2.5, second: 0 });

  const scanning = await makeEnv({ scenario: wallScene({ fleet: [explorer('a', [0, 0, 3])] }), reward });
  scanning.reset({ seed: 0 });
  expect(scanning.step(forAll(scanning, move())).rewards.a).toBeGreaterThan(10);
});

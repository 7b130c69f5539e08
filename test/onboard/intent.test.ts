import { expect, test } from 'vitest';
import { greedyPolicy } from '../../agents/index.js';
import { runMission, type FlightIntent } from '../../envs/index.js';
import { nodesOf } from '../../envs/mission-nodes.js';
import { Autopilot } from '../../onboard/index.js';
import { Random } from '../../src/core/random.js';
import { guidedTeam } from '../support/guided.js';
import { block, explorer, photographer, sceneOf } from '../support/missions.js';
import { runNodes, standardMission, tower } from '../support/onboard.js';

const intentOf = (nodes: ReadonlyMap<string, object>, name: string) =>
  (nodes.get(name) as { intent: FlightIntent }).intent;

test('a guided drone tells its goal, and whether take-off, a surface, a teammate or nothing holds it back', async () => {
  const fleet = [explorer('a', [0, 0, 0.1]), explorer('b', [0, 8, 0.1])];
  const team = await guidedTeam({ fleet, triangles: block([8, -30, 0], [9, 30, 30]) });
  const intent = () => intentOf(nodesOf(team.env.mission), 'a');
  expect(intent().heldBy).toBe('take-off');
  const b = { goal: [0, 8, 4] } as const;
  team.fly(5, { a: { goal: [0, 0, 4] }, b });
  expect(intent()).toEqual({ goal: [0, 0, 4].map((each) => expect.closeTo(each, 2)), heldBy: null });
  team.fly(4, { a: b, b });
  expect(intent().heldBy).toBe('teammate');
  team.fly(8, { a: { goal: [12, 0, 4] }, b });
  expect(intent().heldBy).toBe('surface');
});

test('a guided photographer with no map is held back by unknown space', async () => {
  const team = await guidedTeam({ fleet: [photographer('a', [0, 0, 0.1])] });
  team.fly(4, { a: { goal: [10, 0, 1] } });
  expect(team.position('a')[0]).toBeLessThan(1);
  expect(intentOf(nodesOf(team.env.mission), 'a').heldBy).toBe('unknown space');
});

test('greedy tells its goals, and a photographer that gets no map that it waits for one', async () => {
  const fleet = [explorer('a', [-16, 3, 0.1]), photographer('b', [-16, -3, 0.1])];
  const flown = async (drones: typeof fleet) => {
    const intents: FlightIntent[] = [];
    await runMission(sceneOf({ ...tower(), fleet: drones, budgetS: 8 }), greedyPolicy(), {
      onTick: (_, nodes) => intents.push(intentOf(nodes, drones[0].name)),
    });
    return intents;
  };
  const [mapping, blind] = [await flown(fleet), await flown(fleet.slice(1))];
  expect(mapping[0]).toEqual({ goal: null, heldBy: 'take-off' });
  expect(mapping.filter(({ goal, heldBy }) => goal && !heldBy).length).toBeGreaterThan(mapping.length / 2);
  expect(blind.at(-1)?.heldBy).toBe('unknown space');
});

test('the autopilot tells of a goal to which it found no route', () => {
  const mission = standardMission({ ...tower(), fleet: [explorer('a', [-12, 0, 0.1])] });
  const pilot = new Autopilot(mission.briefing('a'), new Random(0));
  runNodes(mission, 5, { a: (percept) => (pilot.observe(percept), pilot.command()) });
  expect(pilot.intent).toEqual({ goal: null, heldBy: null });
  const inside = { ...pilot.candidates(1)[0], kind: 'inspect', position: [0, 0, 2] } as const;
  runNodes(mission, 10, {
    a(percept) {
      pilot.observe(percept);
      if (pilot.needsDecision) pilot.choose(inside);
      return pilot.command();
    },
  });
  expect(pilot.intent).toEqual({ goal: [0, 0, 2], heldBy: 'no route' });
});

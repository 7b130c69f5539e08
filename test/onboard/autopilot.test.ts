import { expect, test } from 'vitest';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { Mission } from '../../src/mission/mission.js';
import { Autopilot } from '../../onboard/index.js';
import { explorer, sceneOf } from '../support/missions.js';
import { tower } from '../support/onboard.js';

test('a planner that misuses the autopilot is told how to use it', () => {
  const mission = new Mission(sceneOf({ ...tower(), fleet: [explorer('a', [-16, 3, 0.1])] }), { seed: 0 });
  const pilot = new Autopilot(mission.briefing('a'), new Random(0));
  expect(() => pilot.command()).toThrow(new InputError('Call observe() before anything else.'));
  pilot.observe(mission.percept('a'));
  for (const count of [undefined, 0, 2.5]) expect(() => pilot.candidates(count as never)).toThrow('how many to offer');
  for (const place of [undefined, { position: [0, 0, 5] }]) {
    expect(() => pilot.choose(place as never)).toThrow('one of the places that candidates() gave');
  }
});

import { expect, test } from 'vitest';
import { frontiersForSpareTime } from '../../../agents/learned/networks/poses/spare-time.js';

const DENSITY = 0.1;
const frontiers = [{ offset: [40, 0, 0], waypoint: [10, 0, 0], pathM: 55, areaM2: 20 }] as const;

test.each([
  { what: 'in a mission as short as those of training', timeLeftS: 90, hidden: 0, areaM2: 20 },
  { what: 'while there is work for all the time left', timeLeftS: 300, hidden: 500, areaM2: 20 },
  { what: 'with work for a fifth of the spare time', timeLeftS: 290, hidden: 38, areaM2: 100 },
  { what: 'with no other work', timeLeftS: 600, hidden: 0, areaM2: 400 },
])('a frontier of 20 m² is shown as $areaM2 m² $what', ({ timeLeftS, hidden, areaM2 }) => {
  const shown = frontiersForSpareTime({ frontiers, timeLeftS }, [{ hidden, poor: 0 }], DENSITY);
  expect(shown).toEqual([{ ...frontiers[0], areaM2: expect.closeTo(areaM2) }]);
});

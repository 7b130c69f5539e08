import * as Plot from '@observablehq/plot';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { chartBox, element, swatch } from '../../shared/dom.js';
import { spellsOf } from '../activity.js';
import { causeColor, droneColor } from '../colors.js';
import { timeAt } from '../timeline.js';

/** The lanes of more drones than this are too thin for names, and have only their colours. */
const MOST_NAMED = 8;
const LANE_PX = { named: 13, bare: 6 };

/** A lane for each drone, with a bar where it stood still and a line where it moved but was held back; and their key. */
export function idleLanes(
  recording: Recording,
  margins: { marginLeft: number; marginRight: number },
): { chart: HTMLElement; key: HTMLElement[] } {
  const { drones, frameS, q } = recording;
  const lanes = drones.map((_, lane) => lane);
  const spells = drones.flatMap((drone, lane) => spellsOf(drone, frameS).map((spell) => ({ ...spell, lane })));
  type Placed = (typeof spells)[number];
  const [startS, endS] = [0, q.length - 1].map((frame) => timeAt(recording, frame));
  const named = drones.length <= MOST_NAMED;
  const place = {
    y: 'lane',
    x1: ({ from }: Placed) => timeAt(recording, from),
    x2: ({ to }: Placed) => timeAt(recording, to),
  };
  const color = ({ cause }: Placed): string => causeColor(cause);
  const chart = chartBox((width) =>
    Plot.plot({
      ...margins,
      marginTop: 0,
      marginBottom: 0,
      width,
      height: drones.length * (named ? LANE_PX.named : LANE_PX.bare),
      ariaLabel: 'Idle spells of each drone',
      x: { domain: [startS, endS], clamp: true, axis: null },
      y: { type: 'band', domain: lanes, padding: 0.25, axis: null },
      marks: [
        Plot.barX(lanes, { y: (lane: number) => lane, x1: () => startS, x2: () => endS, fillOpacity: 0.08 }),
        Plot.barX(
          spells.filter(({ idle }) => idle),
          { ...place, fill: color },
        ),
        Plot.ruleY(
          spells.filter(({ idle }) => !idle),
          { ...place, stroke: color, strokeWidth: 2 },
        ),
        Plot.text(lanes, {
          y: (lane: number) => lane,
          text: (lane: number) => (named ? drones[lane].name : '●'),
          fill: droneColor,
          frameAnchor: 'left',
          textAnchor: 'end',
          dx: -4,
          fontSize: 11,
          lineWidth: margins.marginLeft / 11,
          textOverflow: 'ellipsis-middle',
        }),
      ],
    }),
  );
  const causes = [...new Set(spells.map(({ cause }) => cause))].sort((a, b) => Number(!!a) - Number(!!b));
  const key = causes.map((cause) => element('span', {}, swatch(causeColor(cause), 'square'), cause ?? 'idle'));
  return { chart, key };
}

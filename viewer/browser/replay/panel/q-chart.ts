import * as Plot from '@observablehq/plot';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { chartBox } from '../../shared/dom.js';
import { CAPTURED, CRASH, DELIVERED } from '../colors.js';
import { capturedOverTime, timeAt } from '../timeline.js';

/** The scrubber lies over the chart, within these margins. */
export const MARGINS_PX = { marginLeft: 44, marginRight: 14, marginTop: 8, marginBottom: 20 };

export function qChart(recording: Recording): HTMLElement {
  const captured = capturedOverTime(recording);
  const frames = recording.q.map((q, frame) => ({ timeS: timeAt(recording, frame), q, captured: captured[frame] }));
  const crashes = recording.drones.flatMap(({ crash }) => (crash ? [frames[crash.frame]] : []));
  const last = frames[frames.length - 1];
  return chartBox((width) =>
    Plot.plot({
      ...MARGINS_PX,
      width,
      height: 104,
      ariaLabel: 'Q and the captured score over time',
      x: {
        domain: [frames[0].timeS, last.timeS],
        label: null,
        ticks: width / 110,
        tickSize: 3,
        tickFormat: (timeS: number) => `${timeS} s`,
      },
      y: { domain: [0, Math.max(1, last.captured)], label: null, ticks: 3, tickSize: 0, grid: true },
      marks: [
        Plot.areaY(frames, { x: 'timeS', y1: 'q', y2: 'captured', fill: CAPTURED.line, fillOpacity: 0.3 }),
        Plot.areaY(frames, { x: 'timeS', y: 'q', fill: DELIVERED.line, fillOpacity: 0.16 }),
        Plot.lineY(frames, { x: 'timeS', y: 'captured', stroke: CAPTURED.line, strokeWidth: 1 }),
        Plot.lineY(frames, { x: 'timeS', y: 'q', stroke: DELIVERED.line, strokeWidth: 2 }),
        Plot.ruleX(crashes, { x: 'timeS', stroke: CRASH, strokeDasharray: '2 3' }),
        Plot.dot(crashes, { x: 'timeS', frameAnchor: 'top', symbol: 'times', stroke: CRASH, strokeWidth: 2, r: 5 }),
      ],
    }),
  );
}

import * as Plot from '@observablehq/plot';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { element, swatch, chartBox } from '../../shared/dom.js';
import { decimal } from '../../shared/format.js';
import { CAPTURED, DELIVERED, CRASH } from '../colors.js';
import type { ReplayStateStore, Widget } from '../state.js';
import { timeAt, capturedOverTime } from '../timeline.js';
import { idleLanes } from './idle-lanes.js';

const SPEEDS = [0.25, 1, 2, 5, 10, 30, 60];
const SKIP_S = 5;

function listenToKeys(store: ReplayStateStore, frameS: number): void {
  const actions: Partial<Record<string, () => void>> = {
    ' ': () => store.togglePlay(),
    j: () => store.skip(-SKIP_S),
    l: () => store.skip(SKIP_S),
    ',': () => store.skip(-frameS),
    '.': () => store.skip(frameS),
  };
  // A click leaves the focus on its control, but only one who moves the focus by keyboard means Space for that control.
  let byPointer = false;
  document.addEventListener('pointerdown', () => (byPointer = true), { capture: true });
  const isForControl = ({ key }: KeyboardEvent): boolean =>
    key === ' ' && !byPointer && document.activeElement?.matches('button, select, summary, [type=checkbox]') === true;
  // Some browsers work a button when the key is let go.
  document.addEventListener('keyup', (event) => event.key === ' ' && !isForControl(event) && event.preventDefault());
  document.addEventListener('keydown', (event) => {
    if (event.key === 'Tab') byPointer = false;
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || isForControl(event)) return;
    event.preventDefault();
    action();
  });
}

function speedMenu(store: ReplayStateStore): HTMLElement {
  const menu = element('select', {}, ...SPEEDS.map((speed) => element('option', { value: speed }, `${speed}×`)));
  menu.value = String(store.state.speed);
  menu.addEventListener('change', () => store.set({ speed: Number(menu.value) }));
  return element('label', { class: 'muted' }, 'Speed ', menu);
}

/** Play, speed, the clock, and the Q chart that serves as the scrubber. */
export function transport(recording: Recording, store: ReplayStateStore): Widget {
  const play = element('button', { type: 'button', class: 'play' });
  play.addEventListener('click', () => store.togglePlay());
  const scrubber = element('input', { type: 'range', min: 0, max: store.lastFrame, 'aria-label': 'Time' });
  scrubber.addEventListener('input', () => store.seek(scrubber.valueAsNumber));
  listenToKeys(store, recording.frameS);

  const clock = element('strong', { id: 'time' });
  const end = element('span', { class: 'muted' }, ` / ${decimal(timeAt(recording, store.lastFrame))} s`);
  const lanes = idleLanes(recording, MARGINS_PX);
  const key = element(
    'span',
    { class: 'key muted' },
    element('span', {}, swatch(DELIVERED.line, 'line'), 'Q'),
    element('span', {}, swatch(CAPTURED.line, 'line'), 'Captured'),
    ...lanes.key,
  );
  const margins = Object.entries(MARGINS_PX).map(([name, px]) => `--${name}: ${px}px`);
  const timeline = element(
    'div',
    { class: 'timeline', style: margins.join('; ') },
    qChart(recording),
    lanes.chart,
    scrubber,
  );
  const bar = element('div', { class: 'bar' }, play, element('span', {}, clock, end), speedMenu(store), key);
  return {
    node: element('section', { class: 'transport', 'aria-label': 'Playback' }, bar, timeline),
    update({ state, frame }) {
      // Replacing the text between a press and its release would lose the click in some browsers.
      const action = state.playing ? 'Pause' : 'Play';
      if (play.textContent !== action) play.textContent = action;
      clock.textContent = decimal(timeAt(recording, frame));
      scrubber.valueAsNumber = frame;
      scrubber.setAttribute('aria-valuetext', `${clock.textContent} seconds, Q ${decimal(recording.q[frame])}`);
      scrubber.style.setProperty('--played', `${(100 * frame) / Math.max(1, store.lastFrame)}%`);
    },
  };
}

/** The scrubber lies over the chart, within these margins. */
export const MARGINS_PX = { marginLeft: 88, marginRight: 14, marginTop: 8, marginBottom: 20 };

export function qChart(recording: Recording): HTMLElement {
  const captured = capturedOverTime(recording);
  const frames = recording.q.map((q, frame) => ({ timeS: timeAt(recording, frame), q, captured: captured[frame] }));
  const crashes = recording.drones.flatMap(({ crash }) => (crash ? [frames[crash.frame]] : []));
  const last = frames[frames.length - 1];
  return chartBox((width) =>
    Plot.plot({
      ...MARGINS_PX,
      width,
      height: 92,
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

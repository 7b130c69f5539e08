import { parseWithDeltas } from '../../../evaluation/recording/deltas.js';
import type { Recording } from '../../../evaluation/recording/recording.js';
import { taskText } from '../../../evaluation/task-text.js';
import { breakable, embeddedJson, element, factList } from '../shared/dom.js';
import { decimal } from '../shared/format.js';
import { fleet } from './panel/fleet.js';
import { help, layerSwitches } from './panel/options.js';
import { pointPanel } from './panel/point.js';
import { score } from './panel/score.js';
import { transport } from './panel/transport.js';
import { stage } from './scene/stage.js';
import { ReplayStateStore } from './state.js';
import { scoresAt, timeAt } from './timeline.js';

/** The names of more drones than this would cover the structure, so they start switched off. */
const MOST_NAMED = 8;

const recording = parseWithDeltas(await embeddedJson()) as Recording;
const store = new ReplayStateStore(recording.q.length - 1, recording.frameS);
store.set({ layers: { ...store.state.layers, names: recording.drones.length <= MOST_NAMED } });
const task = taskText(recording);
const widgets = {
  stage: stage(recording, store),
  transport: transport(recording, store),
  score: score(recording),
  fleet: fleet(recording, store),
  point: pointPanel(recording, store),
};

function failure(error: string): HTMLElement {
  const text = `This mission failed after ${decimal(timeAt(recording, store.lastFrame))} s. An evaluation counts it as Q = 0.`;
  return element('div', { class: 'failure', role: 'alert' }, element('strong', {}, text), element('pre', {}, error));
}

document.body.append(
  element(
    'header',
    {},
    element(
      'h1',
      {},
      recording.policy,
      element('span', { class: 'muted' }, ' on '),
      breakable(task ?? recording.scenario),
    ),
    factList({
      ...(task && {
        Scenario: breakable(recording.scenario),
        'Held to the task’s observations and actions': recording.heldToTask ? 'yes' : 'no',
      }),
      Seed: recording.seed,
      Physics: recording.physics,
      LiDAR: recording.profile,
      'Crash rule': recording.crashRule,
    }),
    recording.error === undefined ? '' : failure(recording.error),
  ),
  element('main', {}, widgets.stage.node, widgets.transport.node),
  element('aside', {}, widgets.score.node, widgets.point.node, widgets.fleet.node, layerSwitches(store), help()),
);

store.watch((state) => {
  const frame = Math.floor(state.frame);
  const moment = { state, frame, scores: scoresAt(recording, frame) };
  for (const widget of Object.values(widgets)) widget.update(moment);
});
store.set();

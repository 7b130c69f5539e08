import { parseWithDeltas } from '../../../evaluation/recording/deltas.js';
import type { Recording } from '../../../evaluation/recording/recording.js';
import { embeddedJson, element, factList } from '../shared/dom.js';
import { fleet } from './panel/fleet.js';
import { help, layerSwitches } from './panel/options.js';
import { score } from './panel/score.js';
import { transport } from './panel/transport.js';
import { stage } from './scene/stage.js';
import { ReplayStateStore } from './state.js';
import { scoresAt } from './timeline.js';

const recording = parseWithDeltas(await embeddedJson()) as Recording;
const store = new ReplayStateStore(recording.q.length - 1, recording.frameS);
const widgets = {
  stage: stage(recording, store),
  transport: transport(recording, store),
  score: score(recording),
  fleet: fleet(recording, store),
};

document.body.append(
  element(
    'header',
    {},
    element('h1', {}, recording.policy, element('span', { class: 'muted' }, ' on '), recording.scenario),
    factList({
      Seed: recording.seed,
      Physics: recording.physics ?? 'ideal',
      LiDAR: recording.profile,
      'Crash rule': recording.crashRule,
    }),
  ),
  element('main', {}, widgets.stage.node, widgets.transport.node),
  element('aside', {}, widgets.score.node, widgets.fleet.node, layerSwitches(store), help()),
);

store.watch((state) => {
  const frame = Math.floor(state.frame);
  const moment = { state, frame, scores: scoresAt(recording, frame) };
  for (const widget of Object.values(widgets)) widget.update(moment);
});
store.set();

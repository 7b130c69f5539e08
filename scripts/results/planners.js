import { summarize } from '../../dist/evaluation/summary.js';
import { differenceInterval } from '../../dist/evaluation/stats/intervals.js';
import { estimate, mean, number, percent, sum, table } from '../support/tables.js';

const PLANNERS = ['sweep', 'mappo', 'greedy', 'star', 'kios', 'xxh'];
const OFFICIAL_MBS = 'official mbs';
/** The best of five runs in Gazebo, from figure 10 of the CARIC paper. */
const PAPER = {
  kios: { q: 1828, detected: 2543 },
  xxh: { q: 1425, detected: 1915 },
  star: { q: 1122, detected: 1655 },
};
const EARLY_S = 120;

const code = (name) => `\`${name}\``;
const meanQ = (missions) => mean(missions, (mission) => mission.q);

/** `sweep` less a rival, on the seeds that both flew. */
function lead(ours, theirs) {
  const paired = theirs.map(({ seed }) => ours.find((mission) => mission.seed === seed));
  const scores = (missions) => [Float64Array.from(missions, ({ q }) => q)];
  const difference = differenceInterval(scores(paired), scores(theirs));
  return estimate(difference, Math.abs(difference.value) < 20 ? 1 : 0);
}

function earlyShare({ metrics: { qOverTime, reachableQ } }) {
  return qOverTime.captured[Math.round(EARLY_S / qOverTime.stepS)] / reachableQ;
}

function robustnessRow(title, missions) {
  const captured = sum(missions, ({ q, metrics }) => q + metrics.loss.undelivered);
  const stalled = ({ metrics }) =>
    metrics.drones.filter((drone) => !drone.crashed && drone.idleS > 0.9 * metrics.simSeconds).length;
  return [
    title,
    missions.length,
    percent(mean(missions, (mission) => mission.reachableShare)),
    sum(missions, ({ metrics }) => metrics.crashes),
    `${sum(missions, stalled)} of ${sum(missions, ({ metrics }) => metrics.drones.length)}`,
    percent(sum(missions, ({ metrics }) => metrics.loss.undelivered) / captured, 2),
  ];
}

/** The page's tables by name, as Markdown. */
export function tablesOf(sweeps) {
  const all = [...sweeps.official, ...sweeps.fixed, ...sweeps.winners, ...sweeps.varied, ...sweeps.generated];
  const scenes = [...new Set(all.map((mission) => mission.scenario))];
  const of = (policy, scene) => all.filter((mission) => mission.policy === policy && mission.scenario === scene);
  const reachable = (scene) => number(mean(of('sweep', scene), ({ metrics }) => metrics.reachableQ));
  const losses = ['unseen', 'coarse', 'blurred', 'undelivered'];
  const detailRow = (title, missions) => [
    title,
    missions.length,
    estimate(summarize(missions).overall.standings[0].q.mean, 0),
    percent(mean(missions, earlyShare)),
    number(
      mean(missions, ({ metrics }) => metrics.quality.mean),
      2,
    ),
    ...losses.map((loss) => number(mean(missions, ({ metrics }) => metrics.loss[loss]))),
    sum(missions, ({ metrics }) => metrics.crashes),
  ];
  const bySweep = (missions, wanted = true) => missions.filter(({ policy }) => (policy === 'sweep') === wanted);
  return {
    means: table(
      ['Scene', 'Seeds', 'Reachable', '`sweep`', '`greedy`', 'Lead of `sweep`'],
      scenes.map((scene) => {
        const [sweep, greedy] = [of('sweep', scene), of('greedy', scene)];
        return [
          scene,
          sweep.length,
          reachable(scene),
          number(meanQ(sweep)),
          number(meanQ(greedy)),
          lead(sweep, greedy),
        ];
      }),
    ),
    official: table(
      [
        'Planner',
        'Seeds',
        'Mean Q',
        `Captured in ${EARLY_S} s`,
        'Quality',
        'Unseen',
        'Coarse',
        'Blurred',
        'Undelivered',
        'Crashes',
      ],
      [
        ...PLANNERS.map((policy) => detailRow(code(policy), of(policy, OFFICIAL_MBS))),
        detailRow('`sweep`, 0.2 s of latency', sweeps.late),
        detailRow('`sweep`, `ideal` physics', sweeps.ideal),
      ],
    ),
    paper: table(
      ['Planner', 'Best Q here', 'In the paper', 'Difference', 'Detected here', 'In the paper'],
      Object.entries(PAPER).map(([policy, paper]) => {
        const best = of(policy, OFFICIAL_MBS).reduce((a, b) => (b.metrics.qKeep > a.metrics.qKeep ? b : a));
        const { qKeep } = best.metrics;
        const detected = [best.metrics.detected, paper.detected].map((count) => number(count));
        return [code(policy), number(qKeep), number(paper.q), percent(qKeep / paper.q - 1), ...detected];
      }),
    ),
    robustness: table(
      ['Missions', 'Count', 'Of reachable Q', 'Crashes', 'Stalled drones', 'Undelivered'],
      [
        robustnessRow('The seven fixed scenes', bySweep([...sweeps.official, ...sweeps.fixed])),
        robustnessRow('`mixed:small`, seeds 0 to 199', sweeps.varied),
        robustnessRow('The same with 2 + 2 drones, seeds 0 to 9', bySweep(sweeps.intact)),
        robustnessRow('Those with 30% of messages lost', sweeps.lossy),
        robustnessRow('Those with wind, latency and noise', sweeps.rough),
        robustnessRow('Those with an explorer crashed on purpose at half time', bySweep(sweeps.intact, false)),
      ],
    ),
  };
}

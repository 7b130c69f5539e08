// A function from observations to actions, such as a trained network, flown as a policy beside a hand-written one.
import { actorPolicy, CANDIDATE_FEATURE_NAMES, runMission, VIEWPOINT } from 'caric-gym';
import lookout from './own-policy.js';

const WIDTH = CANDIDATE_FEATURE_NAMES.length;
const [GAIN, TRAVEL_TIME] = (['gain', 'travelTime'] as const).map((name) => CANDIDATE_FEATURE_NAMES.indexOf(name));

const linear = actorPolicy('linear', { action: 'viewpoint', skipToDecision: true }, () => ({ candidates }) => {
  const { features, mask } = candidates;
  const worth = (row: number): number => features[row * WIDTH + GAIN] - features[row * WIDTH + TRAVEL_TIME];
  const rows = [...mask.keys()].filter((row) => mask[row]).sort((a, b) => worth(b) - worth(a));
  return rows.length > 0 ? VIEWPOINT.FIRST_CANDIDATE + rows[0] : VIEWPOINT.CONTINUE;
});

for (const policy of [lookout, linear]) {
  const { scoreboard, crashes } = await runMission('mixed:tiny', policy, { seed: 1, profile: 'fast' });
  console.log(`${policy.name}: Q is ${scoreboard.q.toFixed(1)}, with ${crashes.length} crashes.`);
}

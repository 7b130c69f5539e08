// The TypeScript twin of `homing` in test_evaluate.py: an actor with a memory, which reads and sends messages.
import { actorPolicy } from 'caric-gym';

export default actorPolicy('twin', { task: 'team-v1' }, () => {
  let steps = 0;
  return ({ mission, messages }) => {
    steps++;
    const [forward, left, up] = [...mission.boxes.features.subarray(0, 3)].map((share) => 8 * share);
    const heard = messages.features[0];
    const side = steps % 40 < 20 ? 0.5 : -0.5;
    const message = Array(messages.features.length / messages.mask.length).fill(side);
    return { action: [forward, left + side, up + heard / 4, forward, left, up], message };
  };
});

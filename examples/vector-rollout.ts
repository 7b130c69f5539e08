// Four environments on two worker threads, until eight episodes have ended.
import { makeVectorEnv } from 'caric-gym';

const options = {
  scenario: 'mixed:tiny',
  profile: 'fast',
  action: 'viewpoint',
  skipToDecision: true,
  budgetS: 20,
} as const;
const vector = await makeVectorEnv(options, { count: 4, workers: 2 });

await vector.reset({ seed: 7 });
const scores: number[] = [];
while (scores.length < 8) {
  const { episodeEnded, q } = await vector.step(vector.sampleActions());
  scores.push(...q.filter((_, env) => episodeEnded[env]));
}
await vector.close();

console.log(`Q of each episode: ${scores.map((q) => q.toFixed(0)).join(', ')}.`);

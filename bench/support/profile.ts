import { Session, type Profiler } from 'node:inspector/promises';

/** The first pattern that a file or function matches names its part. A kernel function's name holds its path. */
const PARTS: readonly [part: string, pattern: RegExp][] = [
  ['garbage collection', /^\(garbage collector\)/],
  ['LiDAR and keyframes', /src\/sensors\//],
  ['camera and scoring', /src\/scoring\//],
  ['flight and collisions', /src\/flight\//],
  ['radio', /src\/radio\//],
  ['voxel map', /onboard\/map\/kernel\/mapper/],
  ['candidates', /autopilot\/(goal-proposer|viewpoints|features)|actions\/viewpoint/],
  ['navigation', /autopilot\/navigator/],
  ['camera aiming', /autopilot\/camera-planner/],
  ['onboard model and gossip', /onboard\/team\//],
  ['observations', /envs\/node\/(observations\/|kernel\/observer)/],
];
const REST = 'mission loop, actions and rewards';

/**
 * The share of the time of `work` that goes to each part, largest first, by V8's sampling profiler. A sample belongs
 * to the outermost part on its stack, so that a ray counts for whoever cast it.
 */
export async function profileParts(work: () => void): Promise<[part: string, share: number][]> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  work();
  const { nodes } = (await session.post('Profiler.stop')).profile;
  session.disconnect();

  const byId = new Map(nodes.map((node) => [node.id, node]));
  const samples = new Map<string, number>();
  const visit = (node: Profiler.ProfileNode | undefined, outer?: string): void => {
    if (!node) return;
    const { url, functionName } = node.callFrame;
    const part = outer ?? PARTS.find(([, pattern]) => pattern.test(`${functionName} ${url}`))?.[0];
    samples.set(part ?? REST, (samples.get(part ?? REST) ?? 0) + (node.hitCount ?? 0));
    for (const child of node.children ?? []) visit(byId.get(child), part);
  };
  visit(nodes[0]);
  const total = [...samples.values()].reduce((sum, count) => sum + count);
  return [...samples].map(([part, count]): [string, number] => [part, count / total]).sort((a, b) => b[1] - a[1]);
}

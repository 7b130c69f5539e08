// `ros fly --policy sweep` against `ros sim` on the official mbs, in real time and with every topic subscribed,
// beside a direct run. It takes 12 minutes, and needs rosmaster and taskset.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { checkMaster } from '../bridges/ros/client.js';
import { fromTime } from '../bridges/ros/conversions.js';
import type { RosNetwork } from '../bridges/ros/graph-names.js';
import { RosGraphNode } from '../bridges/ros/node.js';
import { packagePath } from '../src/core/package.js';
import { dataPath } from './support/data.js';
import { freePort } from './support/free-port.js';

const CLI = packagePath('dist', 'cli', 'main.js');
/** Makes a command end with a line that holds its CPU time, over all its threads. */
const REPORT_CPU = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.cpuUsage())))`;

type Result = Record<'q' | 'crashes' | 'simSeconds' | 'ticks' | 'missedTicks' | 'cpuS', number>;

async function caricGym(env: NodeJS.ProcessEnv, args: string[], prefix: string[] = []): Promise<Result> {
  const [program, ...rest] = [...prefix, process.execPath, '--import', REPORT_CPU, CLI, ...args, '--json'];
  const { stdout, stderr } = await promisify(execFile)(program, rest, { env });
  const { user, system } = JSON.parse(stderr.trim().split('\n').at(-1) ?? '') as NodeJS.CpuUsage;
  return { ...(JSON.parse(stdout) as Result), cpuS: (user + system) / 1e6 };
}

/** Subscribes to all that the simulator publishes until `work` has ended, and says what came. */
async function listenToAll(network: RosNetwork, work: Promise<unknown>): Promise<string> {
  const node = await RosGraphNode.start('/bench', { network, warn: console.warn, onShutdown: () => undefined });
  const clock: { simS: number; wallS: number }[] = [];
  node.subscribe('/clock', 'rosgraph_msgs/Clock', (message) => {
    clock[Math.min(1, clock.length)] = { simS: fromTime(message.clock), wallS: performance.now() / 1000 };
  });
  let topics = 1;
  let bytes = 0;
  const ended = work.catch(() => undefined).then(() => true);
  while (!(await Promise.race([ended, sleep(1000, false)]))) {
    for (const [topic, nodes] of (await node.graph()).publishers) {
      if (!nodes.has('/caric_gym_sim') || node.isSubscribed(topic)) continue;
      node.subscribeRaw(topic, { name: '*', md5sum: '*' }, { onMessage: (message) => (bytes += message.length) });
      topics++;
    }
  }
  await node.close();
  await work;
  const [simS, wallS] = [clock[1].simS - clock[0].simS, clock[1].wallS - clock[0].wallS];
  return `${topics} topics, ${(bytes / simS / 1e6).toFixed(1)} MB/s, clock at ${(simS / wallS).toFixed(3)} times real time`;
}

export const run = (): Promise<void> => compareOverRos('sweep');

export async function compareOverRos(policy: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'caric-gym-ros-'));
  const port = await freePort();
  const network = { masterUri: `http://127.0.0.1:${port}`, host: '127.0.0.1' };
  const env = { ...process.env, ROS_MASTER_URI: network.masterUri, ROS_HOSTNAME: network.host, ROS_HOME: folder };
  const master = spawn('rosmaster', ['--core', '-p', `${port}`], { env, stdio: 'ignore' });
  try {
    await once(master, 'spawn');
    const scenario = ['--scenario', join(folder, 'mbs')];
    await caricGym(env, ['import', dataPath('caric-cdc2023'), '--scene', 'mbs', '--out', scenario[1]]);
    const direct = await caricGym(env, [
      'run',
      ...scenario,
      '--policy',
      policy,
      '--physics',
      'gazebo',
      '--profile',
      'full',
    ]);
    console.log(`direct: Q ${direct.q.toFixed(0)}, ${direct.crashes} crashes`);
    await checkMaster(network);
    const ends = Promise.all([
      caricGym(env, ['ros', 'sim', ...scenario], ['taskset', '--cpu-list', '0']),
      caricGym(env, ['ros', 'fly', ...scenario, '--policy', policy]),
    ]);
    const traffic = await listenToAll(network, ends);
    const [sim, fly] = await ends;
    const cost = ({ cpuS }: Result): string => `${(cpuS / sim.simSeconds).toFixed(2)} CPU seconds a simulated second`;
    console.log(`over ROS: Q ${sim.q.toFixed(0)} (${((100 * sim.q) / direct.q).toFixed(1)}%), ${sim.crashes} crashes`);
    console.log(`ros sim, on one core: ${cost(sim)}, ${traffic}`);
    console.log(`ros fly: ${cost(fly)}, ${fly.missedTicks} of ${fly.ticks + fly.missedTicks} ticks missed`);
  } finally {
    master.kill();
    rmSync(folder, { recursive: true, force: true });
  }
}

import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { expect, test } from 'vitest';
import { CLI, cli } from '../../support/cli.js';

const SCENARIO = ['--scenario', 'mixed:tiny:budgetS=1'];

const runWith = (env: NodeJS.ProcessEnv, ...args: string[]) =>
  spawnSync(process.execPath, [CLI, ...args, ...SCENARIO], { encoding: 'utf8', env: { ...process.env, ...env } });

/** The address of a server that has just closed. */
async function deadMaster(): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return `http://127.0.0.1:${port}`;
}

test.each([[['sim']], [['fly', '--policy', 'idle']]])('ros %j says that there is no master', async (args) => {
  const uri = await deadMaster();
  const { status, stderr } = runWith({ ROS_MASTER_URI: uri }, 'ros', ...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`No ROS master answers at ${uri}`)]);
});

test('a rate must be above 0', () => {
  const { status, stderr } = cli('ros', 'sim', ...SCENARIO, '--rate', '0');
  expect([status, stderr]).toEqual([2, expect.stringContaining('--rate')]);
});

test('only the ros commands load the ROS client', async () => {
  const env = { NODE_DEBUG: 'module', ROS_MASTER_URI: await deadMaster() };
  expect(runWith(env, 'ros', 'sim').stderr).toContain('@foxglove');
  const { status, stderr } = runWith(env, 'run', '--policy', 'idle');
  expect([status, stderr.includes('@foxglove')]).toEqual([0, false]);
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';

/** A loopback port on which nothing listens. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

/** Runs `work` against a Redis of its own, on loopback. */
export async function withRedis(work: (url: string) => Promise<void>): Promise<void> {
  const port = await freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''], { cwd: tmpdir() });
  try {
    await new Promise((ready, failed) => {
      server.stdout.on('data', (chunk) => String(chunk).includes('Ready to accept') && ready(undefined));
      server.on('error', failed).on('exit', () => failed(new Error('redis-server did not start.')));
    });
    await work(`redis://127.0.0.1:${port}`);
  } finally {
    server.kill();
  }
}

import { Redis } from 'ioredis';
import { InputError, messageOf } from '../../src/core/errors.js';
import type { QueueAddress } from './address.js';
import { isTemporary } from './refusals.js';

const CONNECT_TIMEOUT_MS = 10_000;
const RECONNECT_DELAY_MS = 500;

function remedyFor(reason: string): string {
  if (/NOAUTH|WRONGPASS|AUTH/.test(reason)) return 'Check the password, in the URL or in CARIC_GYM_QUEUE_PASSWORD.';
  if (/certificate/i.test(reason)) return 'If a private authority signed it, name that in NODE_EXTRA_CA_CERTS.';
  return 'Check that it is running, that the URL is right, and whether it needs TLS (rediss://).';
}

/** A connection that has worked once. After that it reconnects for ever, and holds commands while Redis is away. */
export async function connect(address: QueueAddress): Promise<Redis> {
  const redis = new Redis({
    ...address.options,
    lazyConnect: true,
    // The check needs INFO. A Redis that is still loading refuses commands, and is waited for like a full one.
    enableReadyCheck: false,
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_DELAY_MS,
    disconnectTimeout: 100,
  });
  let timer: NodeJS.Timeout | undefined;
  const failure = new Promise<never>((_, reject) => {
    // The listener stays: ioredis would print later errors whole, and they can hold the password.
    redis.on('error', reject);
    timer = setTimeout(() => reject(new Error('no answer')), CONNECT_TIMEOUT_MS);
  });
  try {
    const answered = redis.connect().then(() => redis.ping());
    await Promise.race([failure, answered.catch((error: unknown) => isTemporary(error) || Promise.reject(error))]);
    return redis;
  } catch (error) {
    redis.disconnect();
    const { password } = address.options;
    const said = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    const reason = (password ? said.replaceAll(password, '***') : said).replace(/\.$/, '');
    throw new InputError(`Cannot reach Redis at ${address.label}: ${reason}. ${remedyFor(said)}`);
  } finally {
    clearTimeout(timer);
  }
}

import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { InputError, messageOf } from '../../src/core/errors.js';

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

const DEFAULT_PORT = 6379;

export interface QueueAddress {
  /** The URL without its user and password: the only form that may be printed or stored. */
  readonly label: string;
  readonly options: Pick<RedisOptions, 'host' | 'port' | 'db' | 'username' | 'password' | 'tls'>;
}

// The message never quotes the URL, since a password may be anywhere in one that is malformed.
const malformed = (): InputError =>
  new InputError(
    'The queue URL is malformed. Write redis://[USER][:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS. ' +
      'Percent-encode the password, or put it in CARIC_GYM_QUEUE_PASSWORD.',
  );

export function parseAddress(text: string, environment: NodeJS.ProcessEnv = process.env): QueueAddress {
  try {
    const url = new URL(text);
    const plain = /^rediss?:$/.test(url.protocol) && url.hostname !== '' && url.search + url.hash === '';
    if (!plain || !/^\/?\d*$/.test(url.pathname)) throw malformed();
    const host = url.hostname.replace(/^\[|\]$/g, '');
    return {
      label: `${url.protocol}//${url.host}${url.pathname}`,
      options: {
        host,
        port: url.port === '' ? DEFAULT_PORT : Number(url.port),
        db: Number(url.pathname.slice(1)),
        username: decodeURIComponent(url.username) || undefined,
        password: decodeURIComponent(url.password) || environment.CARIC_GYM_QUEUE_PASSWORD || undefined,
        // Hosted Redis services tell their customers apart by the TLS server name, which may not be an address.
        tls: url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
      },
    };
  } catch {
    throw malformed();
  }
}

// The errors with which a running Redis refuses a command. Inside a script, their code is not at the start.

/** Whether the same command may work later: Redis is full, loading, busy, failing over or unable to save. */
export const isTemporary = (error: unknown): boolean =>
  /\b(OOM|LOADING|BUSY|READONLY|MASTERDOWN|NOREPLICAS|MISCONF)\b/.test(messageOf(error));

/** Whether the Redis user lacks the right to a command or a key. */
export const isForbidden = (error: unknown): boolean =>
  /\bNOPERM\b|The user executing the script can't|ACL failure in script/.test(messageOf(error));

/** Redis's reason, without the name of the script that met it. */
export const reasonOf = (error: unknown): string => messageOf(error).replace(/\.?( script: \w+, on @.*)?$/, '');

/** What to tell the user of an error that ends a run or a worker. */
export function describeFailure(label: string, error: unknown): string {
  const remedy = isForbidden(error) ? ' Give the Redis user the rights +@all -@dangerous ~caric-gym:*.' : '';
  return `The queue at ${label} failed: ${reasonOf(error)}.${remedy}`;
}

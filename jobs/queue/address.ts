import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';
import { InputError } from '../../src/core/errors.js';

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

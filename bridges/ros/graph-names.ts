// Where a node lives and what it calls things: ROS's environment variables and remapping arguments.
import { isIPv4, isIPv6 } from 'node:net';
import { posix } from 'node:path';
import { InputError } from '../../src/core/errors.js';

/** Where the master is, and how a node is known to the others. */
export interface RosNetwork {
  readonly masterUri: string;
  /** The name or address that it advertises. */
  readonly host: string;
  /** Goes before a node's name, and before a relative name in a remapping. */
  readonly namespace?: string;
  /** Replaces the last part of a node's name. */
  readonly nodeName?: string;
  /** Pairs of a topic, service or parameter and the name to use in its place. */
  readonly remappings?: readonly (readonly [from: string, to: string])[];
}

const GRAPH_NAME = /^[~/]?[A-Za-z]\w*(\/\w+)*\/?$/;

/** Reads ROS's variables, and the `name:=value` arguments that override them. Without them a node stays on loopback. */
export function networkOf(environment: NodeJS.ProcessEnv, args: readonly string[] = []): RosNetwork {
  const pairs = args.map((arg): [string, string] => {
    const at = arg.indexOf(':=');
    if (at < 1) throw new InputError(`"${arg}" is neither an option nor a ROS remapping such as from:=to.`);
    return [arg.slice(0, at).trim(), arg.slice(at + 2).trim()];
  });
  const special = new Map(pairs);
  const masterUri = special.get('__master') || environment.ROS_MASTER_URI || 'http://127.0.0.1:11311';
  if (!URL.canParse(masterUri) || new URL(masterUri).protocol !== 'http:') {
    throw new InputError(`ROS_MASTER_URI must be like http://localhost:11311, not "${masterUri}".`);
  }
  const host =
    special.get('__hostname') || special.get('__ip') || environment.ROS_HOSTNAME || environment.ROS_IP || '127.0.0.1';
  if (!isIPv6(host) && !/^[\w.-]+$/.test(host)) {
    throw new InputError(`ROS_HOSTNAME or ROS_IP must be a host's name or address alone, not "${host}".`);
  }
  const namespace = posix.join('/', special.get('__ns') || environment.ROS_NAMESPACE || '');
  const nodeName = special.get('__name') || undefined;
  if (nodeName && !/^[A-Za-z]\w*$/.test(nodeName)) throw new InputError(`"${nodeName}" cannot name a ROS node.`);
  // The others, such as __log, are about a log file or private parameters, and these nodes have neither.
  const remappings = pairs.filter(([from]) => !from.startsWith('_'));
  const illegal = [namespace, ...remappings.flat()].find((name) => name !== '/' && !GRAPH_NAME.test(name));
  if (illegal !== undefined) throw new InputError(`"${illegal}" is not a name that ROS allows.`);
  // Node may take "localhost" for ::1, where ROS does not look by default.
  return { masterUri, host: /^localhost$/i.test(host) ? '127.0.0.1' : host, namespace, nodeName, remappings };
}

/**
 * As in ROS, a node listens on every interface unless it advertises loopback. The name is not looked up, since Debian
 * and Ubuntu give a machine's own name the address 127.0.1.1, and a container may be known by its host's address.
 */
export function listenAddressOf(host: string): string {
  if (isIPv6(host)) return new URL(`http://[${host}]`).hostname === '[::1]' ? '::1' : '::';
  if (isIPv4(host)) return host.startsWith('127.') ? host : '0.0.0.0';
  return /(^|\.)localhost(\.localdomain)?\.?$/i.test(host) ? '127.0.0.1' : '0.0.0.0';
}

/** The full name of a node that is called `usual` when nothing renames it. */
export function nodeNameOf({ namespace = '/', nodeName }: RosNetwork, usual: string): string {
  return posix.join(namespace, posix.dirname(usual), nodeName ?? posix.basename(usual));
}

/** For the node with this full name: each remapped global name, and its replacement. */
export function remappingsOf({ namespace = '/', remappings = [] }: RosNetwork, node: string): Map<string, string> {
  const resolve = (name: string): string =>
    name.startsWith('~') ? posix.resolve(node, name.slice(1)) : posix.resolve(namespace, name);
  return new Map(remappings.map(([from, to]) => [resolve(from), resolve(to)]));
}

import { existsSync } from 'node:fs';
import { InputError } from '../../src/core/errors.js';
import { suggest } from '../files/wording.js';
import { LIMITS } from '../limits.js';
import { parseFlag, substitute, type Lazy, type Scope } from './substitute.js';
import type { Workspace } from './workspace.js';
import { readXml, type XmlElement } from './xml.js';

/** A named value anywhere in the launch files. */
export interface Setting {
  readonly name: string;
  /** The value as written, before substitution. */
  readonly written: string;
  /** 0 where the scene's file hands it to a node or an include, 1 where it only declares it, and 2 more for each include. */
  readonly rank: number;
  readonly active: Lazy<boolean>;
  readonly value: Lazy<string | undefined>;
}

/** An include of spawn_gcs.launch or spawn_uav.launch. */
export interface Spawn {
  readonly kind: 'gcs' | 'uav';
  readonly path: string;
  /** The innermost `ns` around the include. */
  readonly namespace: Lazy<string | undefined>;
  /** What the include passes. */
  given(name: string): string | undefined;
  /** That, or else the default of the spawn file, if the workspace has it. */
  arg(name: string): string | undefined;
}

export interface Launch {
  readonly path: string;
  readonly settings: Setting[];
  readonly spawns: Spawn[];
  /** Includes that should be in the workspace, but are missing or cannot be read. */
  readonly unread: string[];
}

type Definitions = Map<string, Pick<Setting, 'active' | 'value'>[]>;

const SPAWN_FILE = /spawn_(gcs|uav)[^/\\]*\.launch$/;

const lookUp = (definitions: Definitions, name: string): string | undefined =>
  definitions
    .get(name)
    ?.find(({ active }) => active())
    ?.value();

/** The result, or undefined if the launch files do not give it. */
export function attempt<Value>(compute: Lazy<Value>): Value | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Reads a launch file and its includes as roslaunch would. `args` stand for `name:=value` on its command line. */
export function readLaunch(path: string, workspace: Workspace, args: Readonly<Record<string, string>>): Launch {
  const launch: Launch = { path, settings: [], spawns: [], unread: [] };
  const given = new Map(Object.entries(args));
  const file = new LaunchFile(launch, workspace, [path], (name) => given.get(name));
  file.walk(
    readXml(path, 'launch'),
    () => true,
    () => undefined,
  );
  const unknown = [...given.keys()].find((name) => !file.defaulted.has(name));
  if (unknown !== undefined) {
    throw new InputError(
      `${path} has no argument "${unknown}" that can be set. ${suggest(unknown, [...file.defaulted])}`,
    );
  }
  return launch;
}

class LaunchFile implements Scope {
  readonly path: string;
  /** The arguments that a caller may set. */
  readonly defaulted = new Set<string>();
  private definitions: Definitions = new Map();

  /** `chain` ends with this file, after those that include it. */
  constructor(
    private readonly launch: Launch,
    readonly workspace: Workspace,
    private readonly chain: readonly string[],
    private readonly passed: (name: string) => string | undefined,
  ) {
    this.path = chain[chain.length - 1];
  }

  arg(name: string): string | undefined {
    return lookUp(this.definitions, name) ?? this.passed(name);
  }

  walk(parent: XmlElement, parentActive: Lazy<boolean>, parentNamespace: Spawn['namespace']): void {
    for (const element of parent.children) {
      const scope = this.snapshot();
      const active = conditionOf(element, scope, parentActive);
      const { ns } = element.attributes;
      const namespace = ns === undefined ? parentNamespace : (): string => substitute(ns, scope);
      if (element.tag === 'arg') this.declare(element, scope, active);
      else if (element.tag === 'include') this.include(element, scope, active, namespace);
      else this.use(element, scope, active);
      // What a group declares ends with the group.
      const outer = this.definitions;
      if (element.tag === 'group' || element.tag === 'node') {
        this.walk(element, active, namespace);
        this.definitions = outer;
      }
    }
  }

  /** The scope as it is now. A value sees only what was declared before it, so none can depend on itself. */
  private snapshot(): Scope {
    const { path, workspace, definitions, passed } = this;
    return { path, workspace, arg: (name) => lookUp(definitions, name) ?? passed(name) };
  }

  private note(setting: Omit<Setting, 'rank'>, declared: boolean): void {
    this.launch.settings.push({ ...setting, rank: 2 * (this.chain.length - 1) + Number(declared) });
  }

  private declare({ attributes }: XmlElement, scope: Scope, active: Lazy<boolean>): void {
    const { name = '', value: fixed, default: fallback } = attributes;
    if (fixed === undefined) this.defaulted.add(name);
    const value = once(() =>
      fixed === undefined ? (this.passed(name) ?? (fallback && substitute(fallback, scope))) : substitute(fixed, scope),
    );
    this.definitions = new Map(this.definitions).set(name, [...(this.definitions.get(name) ?? []), { active, value }]);
    this.note({ name, written: fixed ?? fallback ?? '', active, value }, true);
  }

  private use({ tag, attributes, text }: XmlElement, scope: Scope, active: Lazy<boolean>): void {
    const add = (name: string, written: string): void =>
      this.note({ name: name.replace(/^.*[/~]/, ''), written, active, value: () => substitute(written, scope) }, false);
    const { name = '', param, value, file, args = '' } = attributes;
    if (tag === 'param' && value !== undefined) add(name, value);
    if (tag === 'node') for (const [word] of args.matchAll(/(?:\$\([^)]*\)|\S)+/g)) add(...splitAssignment(word));
    if (tag !== 'rosparam') return;
    if (file !== undefined) add(param ?? '', file);
    else if (param !== undefined) add(param, text);
    else for (const [, key, written] of text.matchAll(/^\s*(\w+):[ \t]*([^#\n]*[^#\s])/gm)) add(key, written);
  }

  private include(
    { attributes, children }: XmlElement,
    scope: Scope,
    active: Lazy<boolean>,
    namespace: Spawn['namespace'],
  ): void {
    const passing: Definitions = new Map();
    for (const element of children.filter(({ tag }) => tag === 'arg')) {
      const { name = '', value: written = element.attributes.default ?? '' } = element.attributes;
      const setting = {
        name,
        written,
        active: conditionOf(element, scope, active),
        value: once(() => substitute(written, scope)),
      };
      passing.set(name, [...(passing.get(name) ?? []), setting]);
      this.note(setting, false);
    }
    const passAll = /^true$/i.test(attributes.pass_all_args ?? '');
    const given = (name: string): string | undefined =>
      lookUp(passing, name) ?? (passAll ? scope.arg(name) : undefined);

    const written = attributes.file ?? '';
    const path = attempt(() => substitute(written, scope));
    const kind = SPAWN_FILE.exec(path ?? written)?.[1] as Spawn['kind'] | undefined;
    // An unreadable condition matters only if it guards something that is needed.
    if (kind ? !active() : attempt(active) === false) return;
    if (path !== undefined && (this.chain.includes(path) || this.chain.length >= LIMITS.nesting)) {
      throw new InputError(`${this.path}: includes ${path} in a circle, or over ${LIMITS.nesting} levels deep.`);
    }
    const root = path !== undefined && existsSync(path) ? attempt(() => readXml(path, 'launch')) : undefined;
    // A spawn file's own includes are no further nodes.
    const launch = kind ? { ...this.launch, spawns: [], unread: [] } : this.launch;
    const file = new LaunchFile(launch, this.workspace, [...this.chain, path ?? written], given);
    if (root) file.walk(root, active, namespace);
    if (kind) this.launch.spawns.push({ kind, path: this.path, namespace, given, arg: (name) => file.arg(name) });
    else if (!root && path !== undefined && this.chain.length === 1) this.launch.unread.push(path);
  }
}

function conditionOf({ tag, attributes }: XmlElement, scope: Scope, parentActive: Lazy<boolean>): Lazy<boolean> {
  const holds = (key: 'if' | 'unless'): boolean => {
    const written = attributes[key];
    return (
      written === undefined ||
      parseFlag(substitute(written, scope), `${scope.path}: <${tag} ${key}>`) === (key === 'if')
    );
  };
  return once(() => parentActive() && holds('if') && holds('unless'));
}

/** A node's argument such as `_name:=value`, or a bare value. */
function splitAssignment(word: string): [name: string, value: string] {
  const [, name = '', value = word] = /^_?(\w+):=(.*)$/.exec(word) ?? [];
  return [name, value];
}

function once<Value>(compute: Lazy<Value>): Lazy<Value> {
  let result: { value: Value } | undefined;
  return () => (result ??= { value: compute() }).value;
}

import { existsSync } from 'node:fs';
import { delimiter, isAbsolute } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { readText } from '../../files/read.js';
import { suggest } from '../../files/wording.js';
import { childrenOf, readXml, type XmlElement } from '../../files/xml.js';
import { formatCount, LIMITS } from '../../files/limits.js';
import { printedFile, wordsOf } from './command-line.js';
import { parametersIn, resolveName } from './parameters.js';
import { parseFlag, substitute, type Lazy, type Scope } from './substitute.js';
import type { RosWorkspace } from './workspace.js';

/** A named value anywhere in the launch files. */
export interface LaunchSetting {
  readonly name: string;
  /** The value as written, before substitution. */
  readonly written: string;
  /** 0 where the scene's file hands it to a node or an include, 1 where it only declares it, and 2 more for each include. */
  readonly rank: number;
  readonly active: Lazy<boolean>;
  readonly value: Lazy<string | undefined>;
  /** A parameter's full name on the parameter server, where a later value replaces an earlier one. */
  readonly key?: Lazy<string>;
  /** The file whose text it is, by `textfile` or by a command that only prints a file. */
  readonly file?: Lazy<string | undefined>;
  /** From a file of parameters, which may be any node's. It counts only by its name, never by the look of its value. */
  readonly isLoaded?: boolean;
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

/** A `<node>` that is not part of a drone or the station. */
export interface LaunchNode {
  readonly path: string;
  readonly name: string;
  readonly type: string;
  /** Its arguments and launch prefix as written, before substitution. */
  readonly written: string;
  readonly args: Lazy<string[]>;
  readonly active: Lazy<boolean>;
  readonly namespace: Lazy<string>;
  readonly fullName: Lazy<string>;
}

/** An `<env>`, read as a list of folders. */
export interface EnvironmentSetting {
  readonly name: string;
  readonly active: Lazy<boolean>;
  readonly folders: Lazy<string[]>;
}

export interface Launch {
  readonly path: string;
  readonly settings: LaunchSetting[];
  readonly spawns: Spawn[];
  readonly nodes: LaunchNode[];
  /** Every `<env>`, in order. */
  readonly environment: EnvironmentSetting[];
  /** Each place where Gazebo is started, with the `<env>` elements that reach it. */
  readonly servers: Pick<LaunchContext, 'active' | 'environment'>[];
  /** A sentence for each include, file or value that could not be followed, and may bear on the mission. */
  readonly warnings: Set<string>;
  /** Of the files that were included so far. */
  readonly count: { includes: number };
}

/** Where an element stands. */
interface LaunchContext {
  readonly active: Lazy<boolean>;
  readonly namespace: Spawn['namespace'];
  /** The whole namespace of the parameters in it. */
  readonly prefix: Lazy<string>;
  readonly environment: readonly EnvironmentSetting[];
}

type Definitions = Map<string, Pick<LaunchSetting, 'active' | 'value'>[]>;

const SPAWN_FILE = /spawn_(gcs|uav)[^/\\]*\.launch$/;

/** Packages that come with ROS, so that no workspace holds them. Their launch files spawn no CARIC node. */
const STOCK_PACKAGE =
  /find[\s('"]+(gazebo_ros|rviz|rqt_\w+|rosbridge_server|foxglove_bridge|mavros|octomap_server|joy|teleop_twist_joy)\b/;

const GAZEBO_LAUNCH = /find[\s('"]+gazebo_ros\b/;
const GAZEBO_NODE = /^(gzserver|gazebo|debug)$/;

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
export function readLaunch(path: string, workspace: RosWorkspace, args: Readonly<Record<string, string>>): Launch {
  const launch: Launch = {
    path,
    settings: [],
    spawns: [],
    nodes: [],
    environment: [],
    servers: [],
    warnings: new Set(),
    count: { includes: 0 },
  };
  const given = new Map(Object.entries(args));
  const file = new LaunchFileReader(launch, workspace, [path], (name) => given.get(name));
  file.walk(readXml(path, 'launch'), {
    active: () => true,
    namespace: () => undefined,
    prefix: () => '/',
    environment: [],
  });
  const unknown = [...given.keys()].find((name) => !file.defaulted.has(name));
  if (unknown !== undefined) {
    throw new InputError(
      `${path} has no argument "${unknown}" that can be set. ${suggest(unknown, [...file.defaulted])}`,
    );
  }
  return launch;
}

class LaunchFileReader implements Scope {
  readonly path: string;
  /** The arguments that a caller may set. */
  readonly defaulted = new Set<string>();
  private definitions: Definitions = new Map();

  /** `chain` ends with this file, after those that include it. */
  constructor(
    private readonly launch: Launch,
    readonly workspace: RosWorkspace,
    private readonly chain: readonly string[],
    private readonly passed: (name: string) => string | undefined,
  ) {
    this.path = chain[chain.length - 1];
  }

  arg(name: string): string | undefined {
    return lookUp(this.definitions, name) ?? this.passed(name);
  }

  walk(parent: XmlElement, outside: LaunchContext): void {
    let { environment } = outside;
    for (const element of parent.children) {
      const scope = this.snapshot();
      const context = contextOf(element, scope, { ...outside, environment });
      if (element.tag === 'arg') this.declare(element, scope, context.active);
      else if (element.tag === 'env' && parent.tag !== 'node')
        environment = [...environment, this.setVariable(element, scope, context)];
      else if (element.tag === 'include') this.include(element, scope, context);
      else if (element.tag === 'param') this.setParameter(element, scope, context);
      else if (element.tag === 'rosparam') this.loadParameters(element, scope, context);
      else if (element.tag === 'node') this.startNode(element, scope, context);
      // What a group declares ends with the group.
      const outer = this.definitions;
      if (element.tag === 'group' || element.tag === 'node') {
        this.walk(element, context);
        this.definitions = outer;
      }
    }
  }

  /** The scope as it is now. A value sees only what was declared before it, so none can depend on itself. */
  private snapshot(): Scope {
    const { path, workspace, definitions, passed } = this;
    return { path, workspace, arg: (name) => lookUp(definitions, name) ?? passed(name) };
  }

  private note(setting: Omit<LaunchSetting, 'rank'>, declared: boolean): void {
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

  /** A setting that the file hands to a node. One with a `prefix` is a parameter. */
  private use(name: string, setting: Omit<LaunchSetting, 'name' | 'rank' | 'key'>, prefix?: Lazy<string>): void {
    const key = prefix && once(() => resolveName(prefix(), name));
    this.note({ ...setting, name: name.replace(/^.*[/~]/, ''), key }, false);
  }

  private setVariable(element: XmlElement, scope: Scope, context: LaunchContext): EnvironmentSetting {
    const { name = '', value = '' } = element.attributes;
    const entries = value.trim().startsWith('$(eval') ? [value] : (value.match(/(?:\$\([^)]*\)|[^:])+/g) ?? []);
    const resolved = (entry: string): string =>
      this.follow(`${entry} of ${name}`, 'A model there is not found.', () => substitute(entry, scope)) ?? '';
    // What the variable held before is the shell's, which is not read.
    const folders = once(() =>
      entries
        .flatMap((entry) => resolved(entry.replaceAll(`$(env ${name})`, '')).split(delimiter))
        .map((folder) => folder.trim())
        .filter(isAbsolute),
    );
    const setting = { name, active: conditionOf(element, scope, context.active), folders };
    this.launch.environment.push(setting);
    return setting;
  }

  /** The context inside a node or an include, whose own `<env>` elements reach it wherever they stand. */
  private withVariables(parent: XmlElement, scope: Scope, context: LaunchContext): LaunchContext {
    const own = childrenOf(parent, 'env').map((element) => this.setVariable(element, scope, context));
    return { ...context, environment: [...context.environment, ...own] };
  }

  private startNode(element: XmlElement, scope: Scope, context: LaunchContext): void {
    const { name = '', type: writtenType = '', args = '', 'launch-prefix': launchPrefix = '' } = element.attributes;
    const { active, prefix } = context;
    const type = attempt(() => substitute(writtenType, scope)) ?? writtenType;
    if (GAZEBO_NODE.test(type)) this.launch.servers.push(this.withVariables(element, scope, context));
    this.launch.nodes.push({
      path: this.path,
      name: attempt(() => substitute(name, scope)) ?? name,
      type,
      written: `${args} ${launchPrefix}`,
      args: () => wordsOf(substitute(args, scope), this.workspace),
      active,
      namespace: () => prefix().replace(/[^/]*$/, ''),
      fullName: prefix,
    });
    for (const [word] of args.matchAll(/(?:\$\([^)]*\)|\S)+/g)) {
      const [key, written] = splitAssignment(word);
      this.use(key, { written, active, value: () => substitute(written, scope) }, key ? prefix : undefined);
    }
  }

  private setParameter({ attributes }: XmlElement, scope: Scope, { active, prefix }: LaunchContext): void {
    const { name = '', value: written, textfile, command } = attributes;
    const value = once(() => {
      if (written !== undefined) return substitute(written, scope);
      if (textfile !== undefined) return readText(substitute(textfile, scope), LIMITS.configBytes);
      throw new InputError(
        `${this.path}: the parameter ${name} comes from a command, which is not run. Give its value.`,
      );
    });
    if ((written ?? textfile ?? command) === undefined) return;
    const file = (): string | undefined => {
      if (command === undefined) return textfile && substitute(textfile, scope);
      return printedFile(wordsOf(substitute(command.replace('$(find xacro)/', ''), scope), this.workspace));
    };
    this.use(attempt(() => substitute(name, scope)) ?? name, { written: written ?? '', active, value, file }, prefix);
  }

  private loadParameters({ attributes, text }: XmlElement, scope: Scope, { active, prefix }: LaunchContext): void {
    const { command = 'load', param = '', file, subst_value: substitutes = 'false' } = attributes;
    // roslaunch deletes parameters before it sets any.
    if (command !== 'load' || attempt(active) === false) return;
    // A node may read the file itself, as it would the boxes.
    if (file !== undefined) this.use(param, { written: file, active, value: () => substitute(file, scope) });
    this.follow(`the parameters of ${file ?? 'a <rosparam>'}`, 'Any setting among them is left out.', () => {
      const path = file === undefined ? this.path : substitute(file, scope);
      const yaml = file === undefined ? text : readText(path, LIMITS.configBytes);
      const resolves = parseFlag(substitute(substitutes, scope), `${this.path}: subst_value`);
      const base = substitute(param, scope);
      for (const [name, written] of parametersIn(yaml, path)) {
        const value = (): string => (resolves ? substitute(written, scope) : written);
        const setting = { written, active, value, isLoaded: file !== undefined };
        this.use([base, name].filter(Boolean).join('/'), setting, prefix);
      }
    });
  }

  /** The result of `read`. If the files do not give it, a warning says what that may cost. */
  private follow<Value>(what: string, loss: string, read: Lazy<Value>): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!STOCK_PACKAGE.test(what)) this.launch.warnings.add(`Could not read ${what}. ${loss} (${error.message})`);
      return undefined;
    }
  }

  private include(include: XmlElement, scope: Scope, outside: LaunchContext): void {
    const { attributes, children } = include;
    const context = this.withVariables(include, scope, outside);
    const { active, namespace } = context;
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
    if (GAZEBO_LAUNCH.test(written)) this.launch.servers.push(context);
    // A file may include itself, under a condition, to spawn one drone each time.
    if (this.chain.length >= LIMITS.nesting || ++this.launch.count.includes > LIMITS.includes) {
      throw new InputError(
        `${this.path}: includes ${path ?? written} in a circle, over ${LIMITS.nesting} levels deep, ` +
          `or among more than ${formatCount(LIMITS.includes)} includes.`,
      );
    }
    const read = (): XmlElement => readXml(substitute(written, scope), 'launch');
    // A spawn file gives only defaults, so a workspace can do without it.
    const root =
      kind && !existsSync(path ?? '')
        ? undefined
        : this.follow(
            `the included ${written}`,
            kind ? 'Its defaults are left out.' : 'Any node that it spawns is left out.',
            read,
          );
    const launch = kind
      ? { ...this.launch, spawns: [], nodes: [], environment: [], warnings: new Set<string>() }
      : this.launch;
    const file = new LaunchFileReader(launch, this.workspace, [...this.chain, path ?? written], given);
    if (root) file.walk(root, context);
    if (!kind) return;
    // A spawn file's own include is no further node, but a file such as spawn_uavs.launch may hold a whole team.
    if (launch.spawns.length > 1) {
      this.launch.spawns.push(...launch.spawns);
      this.launch.nodes.push(...launch.nodes);
      for (const warning of launch.warnings) this.launch.warnings.add(warning);
    } else {
      this.launch.spawns.push({ kind, path: this.path, namespace, given, arg: (name) => file.arg(name) });
    }
  }
}

function contextOf(element: XmlElement, scope: Scope, outside: LaunchContext): LaunchContext {
  const { ns, name = '' } = element.attributes;
  const prefix = once(() => {
    const around = resolveName(outside.prefix(), substitute(ns ?? '', scope));
    return element.tag === 'node' ? resolveName(around, substitute(name, scope)) : around;
  });
  const namespace = ns === undefined ? outside.namespace : (): string => substitute(ns, scope);
  return { ...outside, active: conditionOf(element, scope, outside.active), namespace, prefix };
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

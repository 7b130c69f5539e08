import { dirname } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { quote } from '../../files/wording.js';
import { evaluatePython } from './python-expression.js';
import { fromArgument, PythonExpressionError, toText, type PythonFunction, type PythonValue } from './python-values.js';
import type { RosWorkspace } from './workspace.js';

/** A value that is worked out only when it is needed: most of a launch file is about things that do not matter here. */
export type Lazy<Value> = () => Value;

export interface Scope {
  readonly path: string;
  readonly workspace: RosWorkspace;
  arg(name: string): string | undefined;
}

/** Resolves roslaunch's `$(…)`. The environment is never read, so that an import is the same for everyone. */
export function substitute(text: string, scope: Scope): string {
  const expression = /^\$\(eval\s([^]*)\)$/.exec(text.trim())?.[1];
  if (expression !== undefined) return evaluate(expression, scope);
  return text.replace(/\$\(([^)]*)\)/g, (whole, inner: string) => {
    const [command, name, ...rest] = inner.trim().split(/\s+/);
    if (command === 'arg') return argument(name, scope);
    if (command === 'find') return scope.workspace.find(name);
    if (command === 'dirname') return dirname(scope.path);
    if (command === 'optenv') return rest.join(' ');
    if (command === 'anon') return name;
    throw unreadable(whole, scope);
  });
}

export function parseFlag(text: string, where: string): boolean {
  if (/^(true|1|false|0)$/i.test(text.trim())) return /[t1]/i.test(text);
  throw new InputError(`${where}: must be true or false, not ${quote(text)}.`);
}

const unreadable = (text: string, { path }: Scope): InputError =>
  new InputError(`${path}: cannot work out ${text}. Put its value in the file, or give the argument with --arg.`);

function argument(name: string, scope: Scope): string {
  const value = scope.arg(name);
  if (value !== undefined) return value;
  throw new InputError(`${scope.path}: the argument ${quote(name)} has no value. Give it with --arg ${name}:=VALUE.`);
}

/** As in roslaunch, an argument becomes a number or a bool if it reads as one, and a quoted literal stays a string. */
function evaluate(expression: string, scope: Scope): string {
  const variable = (name: string): PythonValue => fromArgument(argument(name, scope));
  const functions = new Map<string, PythonFunction>([
    ['arg', (name) => variable(toText(name))],
    ['find', (name) => scope.workspace.find(toText(name))],
    ['dirname', () => dirname(scope.path)],
    ['optenv', (_name, fallback = '') => fallback],
    ['anon', toText],
  ]);
  try {
    return toText(evaluatePython(expression, { functions, variable }));
  } catch (error) {
    throw error instanceof PythonExpressionError ? unreadable(`$(eval ${expression}): ${error.message}`, scope) : error;
  }
}

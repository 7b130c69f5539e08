import { dirname } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { quote } from '../files/wording.js';
import type { Workspace } from './workspace.js';

/** A value that is worked out only when it is needed: most of a launch file is about things that do not matter here. */
export type Lazy<Value> = () => Value;

export interface Scope {
  readonly path: string;
  readonly workspace: Workspace;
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

/** Of Python, only what conditions commonly use: `==` and `!=` between arguments and literals, `not`, `and` and `or`. */
function evaluate(expression: string, scope: Scope): string {
  const operand = (text: string): string => {
    const [, call, literal, bare] =
      /^\s*(?:arg\(\s*['"](\w+)['"]\s*\)|['"]([^'"]*)['"]|([-\w.]+))\s*$/.exec(text) ?? [];
    if (call !== undefined) return argument(call, scope);
    if (bare !== undefined) return /^(true|false|[-\d.]+)$/i.test(bare) ? bare : argument(bare, scope);
    if (literal === undefined) throw unreadable(`$(eval ${expression})`, scope);
    return literal;
  };
  const comparable = (text: string): string => {
    const value = operand(text);
    if (/^(true|false)$/i.test(value)) return String(Number(/^t/i.test(value)));
    return value.trim() !== '' && Number.isFinite(Number(value)) ? String(Number(value)) : value;
  };
  const holds = (text: string): boolean => {
    if (/^\s*not\s/.test(text)) return !holds(text.replace('not', ''));
    const [left, operator, right, ...more] = text.split(/(==|!=)/);
    if (more.length > 0) throw unreadable(`$(eval ${expression})`, scope);
    if (operator === undefined) return !['0', ''].includes(comparable(left));
    return (comparable(left) === comparable(right)) === (operator === '==');
  };
  if (!/==|!=|\b(not|and|or)\s/.test(expression)) return operand(expression);
  return String(expression.split(/\sor\s/).some((terms) => terms.split(/\sand\s/).every(holds)));
}

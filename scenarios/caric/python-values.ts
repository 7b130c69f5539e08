import { parseDecimal } from '../../files/numbers.js';

/** A Python value. An `int` is a bigint and a `float` a number, since the two divide and print differently. */
export type PythonValue = string | boolean | bigint | number | null | readonly PythonValue[];

/** The expression is not among those that are read here, or Python itself would fail on it. */
export class PythonExpressionError extends Error {}

type Numeric = boolean | bigint | number;

/** Keeps a repeated string or a power from taking all memory. */
const LARGEST_COUNT = 10_000;

const isList = (value: PythonValue): value is readonly PythonValue[] => Array.isArray(value);
const isNumeric = (value: PythonValue): value is Numeric => ['boolean', 'bigint', 'number'].includes(typeof value);
const isWhole = (value: PythonValue): value is boolean | bigint => isNumeric(value) && typeof value !== 'number';

export const isTruthy = (value: PythonValue): boolean => (isList(value) ? value.length > 0 : Boolean(value));

/** Python's `str`. */
export function toText(value: PythonValue): string {
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (isList(value))
    return `[${value.map((item) => (typeof item === 'string' ? `'${item}'` : toText(item))).join(', ')}]`;
  return typeof value === 'number' && Number.isInteger(value) ? value.toFixed(1) : String(value);
}

/** What roslaunch makes of an argument's text: a float if it has a point, or an int, or a bool, or else the text. */
export function fromArgument(text: string): PythonValue {
  const word = text.trim();
  if (/^[-+]?\d+$/.test(word)) return BigInt(word);
  if (word.includes('.') && !Number.isNaN(parseDecimal(word))) return Number(word);
  return /^(true|false)$/i.test(text) ? /^t/i.test(text) : text;
}

function equals(a: PythonValue, b: PythonValue): boolean {
  if (isNumeric(a) && isNumeric(b)) return Number(a) === Number(b);
  return isList(a) && isList(b) ? a.length === b.length && a.every((item, i) => equals(item, b[i])) : a === b;
}

const mismatch = (operator: string, a: PythonValue, b: PythonValue): PythonExpressionError =>
  new PythonExpressionError(`${operator} does not apply to ${toText([a, b]).slice(1, -1)}`);

/** The result of a comparison, `in` or `is`. */
export function compare(operator: string, a: PythonValue, b: PythonValue): boolean {
  if (operator === '==' || operator === '!=') return equals(a, b) === (operator === '==');
  if (operator === 'is' || operator === 'is not') return (a === b) === (operator === 'is');
  if (operator === 'not in') return !compare('in', a, b);
  const areTexts = typeof a === 'string' && typeof b === 'string';
  if (operator === 'in') {
    if (isList(b)) return b.some((item) => equals(a, item));
    if (areTexts) return b.includes(a);
  } else if (areTexts || (isNumeric(a) && isNumeric(b))) {
    if (equals(a, b)) return operator.endsWith('=');
    return a < b === operator.startsWith('<');
  }
  throw mismatch(operator, a, b);
}

const ARITHMETIC = new Map<string, (a: number, b: number) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['//', (a, b) => Math.floor(a / b)],
  ['%', (a, b) => a - b * Math.floor(a / b)],
  ['**', (a, b) => a ** b],
]);

/** The result of an arithmetic operator, as in Python 3. */
export function calculate(operator: string, a: PythonValue, b: PythonValue): PythonValue {
  if (operator === '+' && typeof a === 'string' && typeof b === 'string' && a.length + b.length <= LARGEST_COUNT)
    return a + b;
  if (operator === '%' && typeof a === 'string') return interpolate(a, /%[sd]/g, isList(b) ? b : [b]);
  const result = isNumeric(a) && isNumeric(b) ? ARITHMETIC.get(operator)?.(Number(a), Number(b)) : undefined;
  if (result === undefined || !Number.isFinite(result)) throw mismatch(operator, a, b);
  return isWhole(a) && isWhole(b) && operator !== '/' && Number.isInteger(result) ? BigInt(result) : result;
}

function interpolate(format: string, slot: RegExp, values: readonly PythonValue[]): string {
  if (format.match(slot)?.length !== values.length)
    throw new PythonExpressionError(`the format ${format} cannot be read`);
  let next = 0;
  return format.replace(slot, (mark) => toText(mark === '%d' ? toInt(values[next++]) : values[next++]));
}

function toFloat(value: PythonValue): number {
  const result = isNumeric(value) ? Number(value) : parseDecimal(toText(value).trim());
  if (Number.isFinite(result)) return result;
  throw new PythonExpressionError(`${toText(value)} is not a number`);
}

function toInt(value: PythonValue): bigint {
  if (typeof value === 'string' && !/^\s*[-+]?\d+\s*$/.test(value))
    throw new PythonExpressionError(`${value} is not an int`);
  return BigInt(Math.trunc(toFloat(value)));
}

export type PythonFunction = (...values: PythonValue[]) => PythonValue;

const MATH_FUNCTIONS = ['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sqrt', 'exp', 'pow', 'hypot'] as const;

/** The conversions and the part of `math` that roslaunch offers. */
export const BUILT_INS: ReadonlyMap<string, PythonFunction> = new Map<string, PythonFunction>([
  ['str', toText],
  ['int', toInt],
  ['float', toFloat],
  ['floor', (value) => toInt(Math.floor(toFloat(value)))],
  ['ceil', (value) => toInt(Math.ceil(toFloat(value)))],
  ['fabs', (value) => Math.abs(toFloat(value))],
  ['radians', (value) => toFloat(value) * (Math.PI / 180)],
  ['degrees', (value) => toFloat(value) * (180 / Math.PI)],
  ...MATH_FUNCTIONS.map((name): [string, PythonFunction] => [name, (a, b = 0) => Math[name](toFloat(a), toFloat(b))]),
]);

/** Calls a method of a string. */
export function callMethod(target: PythonValue, name: string, values: PythonValue[]): PythonValue {
  if (typeof target === 'string') {
    const [first, second] = values;
    if (name === 'format') return interpolate(target, /\{\}/g, values);
    if (values.length === 0) {
      if (name === 'lower') return target.toLowerCase();
      if (name === 'upper') return target.toUpperCase();
      if (name === 'strip') return target.trim();
      if (name === 'split') return target.split(/\s+/).filter(Boolean);
    } else if (values.length === 1 && typeof first === 'string') {
      if (name === 'startswith') return target.startsWith(first);
      if (name === 'endswith') return target.endsWith(first);
      if (name === 'split') return target.split(first);
    } else if (name === 'replace' && values.length === 2 && typeof first === 'string' && typeof second === 'string') {
      return target.split(first).join(second);
    }
  }
  throw new PythonExpressionError(`.${name}() cannot be read here`);
}

/** `target[index]`. */
export function itemOf(target: PythonValue, index: PythonValue): PythonValue {
  const item = (isList(target) || typeof target === 'string') && isWhole(index) ? target.at(Number(index)) : undefined;
  if (item === undefined) throw mismatch('[]', target, index);
  return item;
}

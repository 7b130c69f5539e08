import { z } from 'zod';
import { InputError } from '../src/core/errors.js';
import { quote, suggest } from './wording.js';

const SHOWN_FAULTS = 5;

/** Checks a value against a schema. `where` names the file or the function that it came from. */
export function parseWith<Schema extends z.ZodType>(schema: Schema, value: unknown, where: string): z.output<Schema> {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  // A misspelt key also shows as a missing one, and is the better thing to say first.
  const faults = result.error.issues
    .flatMap(innermost)
    .sort((a, b) => Number(b.code === 'unrecognized_keys') - Number(a.code === 'unrecognized_keys'))
    .map(({ path, message }) => [where, z.core.toDotPath(path), message].filter(Boolean).join(': '));
  const hidden = faults.length - SHOWN_FAULTS;
  throw new InputError([...faults.slice(0, SHOWN_FAULTS), ...(hidden > 0 ? [`and ${hidden} more.`] : [])].join('\n'));
}

const KINDS: Record<string, string> = {
  object: 'an object',
  record: 'an object',
  array: 'a list',
  tuple: 'a list',
  string: 'text',
  number: 'a finite number',
  int: 'a whole number',
  boolean: 'true or false',
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const got = quote(issue.input);
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : undefined;
      return issue.keys.map((key) => `unknown key ${quote(key)}.${known ? ` ${suggest(key, known)}` : ''}`).join(' ');
    }
    case 'invalid_type': {
      const kind = KINDS[issue.expected] ?? issue.expected;
      if (issue.input === undefined) return `is missing. Give ${kind}.`;
      const numeric = issue.expected === 'number' && typeof issue.input === 'string' && /\d/.test(issue.input);
      return `must be ${kind}, not ${got}.${numeric ? ' Write it like 1.5, with no quotes or unit.' : ''}`;
    }
    case 'invalid_value': {
      const choices = issue.values.map(quote).join(', ');
      if (issue.input === undefined) return `is missing. Give ${issue.values.length > 1 ? 'one of ' : ''}${choices}.`;
      return `must be ${issue.values.length > 1 ? 'one of ' : ''}${choices}, not ${got}.`;
    }
    case 'too_small':
      return bound(issue.input, issue.inclusive === false ? 'more than' : 'at least', issue.minimum);
    case 'too_big':
      return bound(issue.input, issue.inclusive === false ? 'less than' : 'at most', issue.maximum);
    case 'invalid_union':
      return issue.input === undefined ? 'is missing.' : `cannot be ${got}.`;
    default:
      return undefined;
  }
}

function bound(input: unknown, relation: string, limit: number | bigint): string {
  if (Array.isArray(input)) return `must have ${relation} ${limit} item${limit === 1 ? '' : 's'}, not ${input.length}.`;
  if (input === '') return 'must not be empty.';
  if (typeof input === 'string') return `must have ${relation} ${limit} characters, not ${input.length}.`;
  return `must be ${relation} ${limit}, not ${quote(input)}.`;
}

/** For a union, the faults of the branch that the user most probably meant. */
function innermost(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) return [issue];
  const cost = (branch: z.core.$ZodIssue[]): number =>
    branch.some(({ code, path }) => code === 'invalid_type' && path.length === 0) ? 1e6 : branch.length;
  const best = issue.errors.reduce((a, b) => (cost(b) < cost(a) ? b : a));
  return best.flatMap(innermost).map((inner) => ({ ...inner, path: [...issue.path, ...inner.path] }));
}

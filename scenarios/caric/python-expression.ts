import { LIMITS } from '../../files/limits.js';
import {
  BUILT_INS,
  calculate,
  callMethod,
  compare,
  isTruthy,
  itemOf,
  PythonExpressionError,
  type PythonFunction,
  type PythonValue,
} from './python-values.js';

/** The names that an expression may use besides Python's own. */
export interface PythonNames {
  readonly functions: ReadonlyMap<string, PythonFunction>;
  variable(name: string): PythonValue;
}

/** Worked out only if it is reached, as `and`, `or` and `if` require. */
type LazyPythonValue = () => PythonValue;

const TOKEN =
  /'[^'\\]*'|"[^"\\]*"|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:not\s+in|is\s+not)\b|\w+|[=!<>]=|\*\*|\/\/|\S/gi;
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>=', 'in', 'not in', 'is', 'is not'];
const MOST_TOKENS = 1000;
const CONSTANTS = new Map<string, PythonValue>(
  Object.entries({ True: true, true: true, False: false, false: false, None: null, pi: Math.PI, e: Math.E }),
);

/** The value of a Python expression, of the kinds that launch files use. No code is run. Throws a `PythonExpressionError`. */
export function evaluatePython(expression: string, names: PythonNames): PythonValue {
  const tokens = (expression.match(TOKEN) ?? []).map((token) =>
    /^\w/.test(token) ? token.replace(/\s+/, ' ') : token,
  );
  if (tokens.length > MOST_TOKENS) throw new PythonExpressionError('it is too long');
  return new PythonExpressionParser(tokens, names).whole()();
}

/** Recursive descent, with a method for each level of Python's precedence, from the loosest. */
class PythonExpressionParser {
  private at = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly names: PythonNames,
  ) {}

  whole(): LazyPythonValue {
    const term = this.conditional();
    if (this.at < this.tokens.length) throw this.unexpected();
    return term;
  }

  private unexpected(): PythonExpressionError {
    return new PythonExpressionError(
      this.at < this.tokens.length ? `${this.tokens[this.at]} cannot be read here` : 'it ends too early',
    );
  }

  /** Passes the next token if it is one of those given, and returns it. */
  private take(...wanted: string[]): string | undefined {
    return wanted.includes(this.tokens[this.at]) ? this.tokens[this.at++] : undefined;
  }

  private expect(token: string): void {
    if (!this.take(token)) throw this.unexpected();
  }

  private conditional(): LazyPythonValue {
    if (++this.depth > LIMITS.nesting) throw new PythonExpressionError('it is nested too deeply');
    let term = this.logical('or', () => this.logical('and', () => this.negation()));
    if (this.take('if')) {
      const [then, condition] = [term, this.conditional()];
      this.expect('else');
      const otherwise = this.conditional();
      term = () => (isTruthy(condition()) ? then() : otherwise());
    }
    this.depth--;
    return term;
  }

  /** `and` and `or` give one of their operands, not a bool. */
  private logical(operator: 'and' | 'or', operand: () => LazyPythonValue): LazyPythonValue {
    const left = operand();
    if (!this.take(operator)) return left;
    const right = this.logical(operator, operand);
    return () => {
      const value = left();
      return isTruthy(value) === (operator === 'or') ? value : right();
    };
  }

  private negation(): LazyPythonValue {
    if (!this.take('not')) return this.comparison();
    const operand = this.negation();
    return () => !isTruthy(operand());
  }

  /** `a < b < c` means `a < b and b < c`. */
  private comparison(): LazyPythonValue {
    const sum = (): LazyPythonValue =>
      this.arithmetic(['+', '-'], () => this.arithmetic(['*', '/', '//', '%'], () => this.signed()));
    const first = sum();
    const links: [operator: string, operand: LazyPythonValue][] = [];
    for (let operator; (operator = this.take(...COMPARISONS));) links.push([operator, sum()]);
    if (links.length === 0) return first;
    return () => {
      let left = first();
      return links.every(([operator, operand]) => compare(operator, left, (left = operand())));
    };
  }

  private arithmetic(operators: string[], operand: () => LazyPythonValue): LazyPythonValue {
    let term = operand();
    for (let next; (next = this.take(...operators));) {
      const [operator, left, right] = [next, term, operand()];
      term = () => calculate(operator, left(), right());
    }
    return term;
  }

  private signed(): LazyPythonValue {
    const sign = this.take('-', '+');
    if (sign) {
      const operand = this.signed();
      return () => calculate(sign, 0n, operand());
    }
    const base = this.suffixed();
    if (!this.take('**')) return base;
    const exponent = this.signed();
    return () => calculate('**', base(), exponent());
  }

  /** A value, then any indices and method calls. */
  private suffixed(): LazyPythonValue {
    let term = this.atom();
    for (let mark; (mark = this.take('.', '['));) {
      const target = term;
      if (mark === '[') {
        const index = this.conditional();
        this.expect(']');
        term = () => itemOf(target(), index());
      } else {
        const name = this.tokens[this.at++];
        this.expect('(');
        const values = this.list(')');
        term = () => callMethod(target(), name, values());
      }
    }
    return term;
  }

  private list(end: string): () => PythonValue[] {
    const items: LazyPythonValue[] = [];
    while (!this.take(end)) {
      items.push(this.conditional());
      if (this.tokens[this.at] !== end) this.expect(',');
    }
    return () => items.map((item) => item());
  }

  private atom(): LazyPythonValue {
    if (this.take('[')) return this.list(']');
    if (this.take('(')) {
      const items = this.list(')');
      const endsWithComma = this.tokens[this.at - 2] === ',';
      return () => {
        const values = items();
        return values.length === 1 && !endsWithComma ? values[0] : values;
      };
    }
    const token = this.tokens.at(this.at) ?? '';
    if (!/^(\w|\.\d|['"][^])/.test(token)) throw this.unexpected();
    this.at++;
    if (/^['"]/.test(token)) return () => token.slice(1, -1);
    if (/^[\d.]/.test(token)) return () => (/^\d+$/.test(token) ? BigInt(token) : Number(token));
    if (!this.take('(')) {
      const constant = CONSTANTS.get(token);
      return () => (constant === undefined ? this.names.variable(token) : constant);
    }
    const values = this.list(')');
    return () => {
      const called = this.names.functions.get(token) ?? BUILT_INS.get(token);
      if (!called) throw new PythonExpressionError(`${token}() cannot be read here`);
      return called(...values());
    };
  }
}

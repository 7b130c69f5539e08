import { parseDocument } from 'yaml';
import { InputError, messageOf } from '../../src/core/errors.js';

/** The absolute form of a ROS name that is written inside a namespace. */
export function resolveName(namespace: string, name: string): string {
  const parts = (name.startsWith('/') ? name : `${namespace}/${name.replace(/^~/, '')}`).split('/');
  return `/${parts.filter(Boolean).join('/')}`;
}

/** The single values in the YAML of a `<rosparam>`, as text, each with its path of keys. Lists hold no fact of a mission. */
export function parametersIn(yaml: string, where: string): [name: string, value: string][] {
  const flatten = (value: unknown, keys: string[]): [string, string][] => {
    if (typeof value === 'string') return [[keys.join('/'), value]];
    if (!(value instanceof Map)) return [];
    return [...value].flatMap(([key, inner]) => flatten(inner, [...keys, String(key)]));
  };
  try {
    // Such a key and its value read as one string, so the setting would be lost without a word.
    if (/^[^#\n]*:\u00a0/m.test(yaml)) throw new Error('a no-break space follows a key');
    // As in rosparam, the last of two equal keys wins.
    const document = parseDocument(yaml, { schema: 'failsafe', merge: true, uniqueKeys: false, logLevel: 'silent' });
    if (document.errors.length > 0) throw document.errors[0];
    return flatten(document.toJS({ mapAsMap: true }), []);
  } catch (error) {
    throw new InputError(`${where}: not valid YAML: ${messageOf(error).split(/:?\n/)[0]}.`, { cause: error });
  }
}

import { METERS_PER_UNIT } from './units.js';

/** A unit of length that a file names in words. */
export interface StatedUnit {
  /** As the file spells it. */
  readonly name: string;
  readonly meters: number;
}

const { m, cm, mm, ft, in: inch } = METERS_PER_UNIT;
const SPELLINGS: readonly [RegExp, number][] = [
  [/^(m|met(er|re)s?)$/, m],
  [/^(mm|millimet(er|re)s?)$/, mm],
  [/^(cm|centimet(er|re)s?)$/, cm],
  [/^(dm|decimet(er|re)s?)$/, 0.1],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^(in|inch|inches)$/, inch],
  [/^(international|intl?|decimal)?(ft|foot|feet)$/, ft],
  [/^((us|survey|ussurvey)(ft|foot|feet)|(ft|foot|feet)us|sft)$/, 1200 / 3937],
  [/^(yd|yards?)$/, 3 * ft],
];

/** The unit that a word such as "mm", "Inches" or "US survey feet" stands for. */
export function unitNamed(name: string): StatedUnit | undefined {
  const word = name.toLowerCase().replace(/[\s._()[\]-]/g, '');
  const meters = SPELLINGS.find(([spelling]) => spelling.test(word))?.[1];
  return meters === undefined ? undefined : { name: name.trim(), meters };
}

/** No mesh format but Collada has a field for its unit, so exporters write such sentences into a comment. */
const SENTENCES = [
  // SketchUp's "File units = feet", "UNITS=mm" in an STL header, and a PLY's "comment unit cm".
  /(?<![a-z])units?(?: of (?:length|measure(?:ment)?))?[\s"',;:=([]+(?:(?:are|is) )?(?:in (?=[a-z]))?((?:us[ _-])?(?:survey[ _])?[a-z]+)/gi,
  // Maya's "This file uses centimeters as units".
  /\buses ([a-z]+) as units\b/gi,
  /\b(?:coordinates|dimensions|lengths|positions|values) (?:are )?in ((?:us )?(?:survey )?[a-z]+)/gi,
];

/** How far into a file its header is looked for. */
export const HEADER_CHARACTERS = 1 << 14;

/** The unit that a header's free text states. A line that only names a file, such as "unit in.skp", states none. */
export function unitStatedIn(header: string): StatedUnit | undefined {
  for (const line of header.replace(/\S+\.[a-z]\w{1,3}\b/gi, '').split('\n')) {
    for (const sentence of SENTENCES) {
      const unit = [...line.matchAll(sentence)].map(([, name]) => unitNamed(name)).find(Boolean);
      if (unit) return unit;
    }
  }
  return undefined;
}

/** The text of a JSON file: indented, with each list of numbers on one line. */
export function formatJson(value: unknown): string {
  // A string cannot match, since JSON escapes its line breaks.
  const lists = /\[\n([-+\d.e,\s]+)\]/g;
  const text = JSON.stringify(value, null, 2);
  return `${text.replace(lists, (_, items: string) => `[${items.trim().split(/\s+/).join(' ')}]`)}\n`;
}

import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError, messageOf } from '../src/core/errors.js';
import { readText } from './read.js';
import { DEEPEST_TREE } from './depth.js';
import { LIMITS } from './limits.js';

export interface XmlElement {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  readonly text: string;
}

/** The parser's ordered form: one key for the tag, and ':@' for the attributes. */
type OrderedNode = Record<string, unknown>;

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
  ignorePiTags: true,
  maxNestedTags: DEEPEST_TREE,
  // Collada's long lists of numbers are cut out whole, not read a character at a time.
  stopNodes: ['*.float_array', '*.p', '*.vcount'],
});

const COMMENT_OR_TAG = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<[a-z](?:"[^"]*"|'[^']*'|[^<>"'])*>/gi;

/** Gazebo's parser takes an attribute with no quotes and a bare ampersand, and some of its stock models have them. */
function repaired(text: string): string {
  const quoted = (tag: string): string =>
    tag.replace(/"[^"]*"|'[^']*'|=\s*([^\s"'/>]+)/g, (whole, bare?: string) => (bare ? `="${bare}"` : whole));
  return text
    .replace(COMMENT_OR_TAG, (markup) => (markup.startsWith('<!') ? markup : quoted(markup)))
    .replace(/&(?!#?\w+;)/g, '&amp;');
}

/** The root element of an XML file, which must have the given tag. */
export function readXml(path: string, rootTag: string, maxBytes: number = LIMITS.configBytes): XmlElement {
  return parseXml(readText(path, maxBytes), path, rootTag);
}

/** The same for text that is at hand. `path` names it in messages. */
export function parseXml(xml: string, path: string, rootTag: string): XmlElement {
  // Gazebo takes a declaration that follows blank lines or a comment, which strict XML does not.
  let text = xml.replace(/<\?xml\s[^>]*\?>/, '');
  let verdict = XMLValidator.validate(text);
  if (verdict !== true) verdict = XMLValidator.validate((text = repaired(text)));
  if (verdict !== true) {
    const { line, msg } = verdict.err;
    const truncated = !text.includes(`</${rootTag}`);
    throw new InputError(
      truncated
        ? `${path} is truncated, or has no <${rootTag}> element.`
        : `${path}: line ${line}: not valid XML: ${msg}`,
    );
  }
  let root: XmlElement | undefined;
  try {
    root = child(elementOf({ document: parser.parse(text) as unknown }), rootTag);
  } catch (error) {
    const fault = /nested tags/.test(messageOf(error))
      ? `elements are nested over the limit of ${DEEPEST_TREE} levels.`
      : `not valid XML: ${messageOf(error)}`;
    throw new InputError(`${path}: ${fault}`, { cause: error });
  }
  if (!root) throw new InputError(`${path} has no <${rootTag}> element.`);
  return root;
}

function elementOf({ ':@': attributes = {}, ...content }: OrderedNode): XmlElement {
  const [[tag, nodes]] = Object.entries(content) as [string, OrderedNode[]][];
  return {
    tag,
    attributes: attributes as XmlElement['attributes'],
    children: nodes.filter((node) => !('#text' in node)).map(elementOf),
    text: nodes
      .map((node) => node['#text'] ?? '')
      .join(' ')
      .trim(),
  };
}

export const childrenOf = (parent: XmlElement | undefined, tag: string): XmlElement[] =>
  parent?.children.filter((each) => each.tag === tag) ?? [];

export const child = (parent: XmlElement | undefined, tag: string): XmlElement | undefined =>
  childrenOf(parent, tag).at(0);

/** An element that is made in code, with either text or children. */
export function element(
  tag: string,
  content: string | readonly XmlElement[] = '',
  attributes: XmlElement['attributes'] = {},
): XmlElement {
  return typeof content === 'string'
    ? { tag, attributes, children: [], text: content }
    : { tag, attributes, children: content, text: '' };
}

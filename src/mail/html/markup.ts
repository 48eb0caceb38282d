/** An attribute as it is written. The content of a style element counts as its attribute `style`. */
export interface Attribute {
  /** In lower case, as `name` is. */
  readonly element: string;
  readonly name: string;
  readonly value: string;
  /** Where the value starts in the page. */
  readonly start: number;
  /** `style` is the content of a style element, where character references mean nothing. */
  readonly within: 'quoted' | 'unquoted' | 'style';
}

/** Their content is not markup. */
const RAW_TEXT = /^(?:style|script|textarea)$/;

// No pattern here fails after a long match, so a page takes linear time whatever it holds.
/** Outlook reads the markup in a conditional comment, so that is not passed over. */
const OPENING = /<(?:!--(?!\[if)|([a-z][^\t\n\f\r />]*))/gi;
const ATTRIBUTE_NAME = /[\t\n\f\r /]*([^\t\n\f\r />][^\t\n\f\r />=]*)?/y;
const ATTRIBUTE_VALUE = /[\t\n\f\r ]*=[\t\n\f\r ]*(?:"([^"]*)|'([^']*)|([^\t\n\f\r >]*))/y;
const COMMENT_END = /--!?>/g;

/** The attributes of a page that have a value, in order. It follows HTML's tokenizer as far as that takes. */
export function* findAttributes(html: string): Generator<Attribute> {
  for (let at = 0, tag; (tag = matchAt(OPENING, html, at));) {
    const element = tag[1]?.toLowerCase();
    if (element === undefined) {
      at = matchAt(COMMENT_END, html, tag.index + 2)?.index ?? html.length;
      continue;
    }
    at = yield* attributesOf(element, html, tag.index + tag[0].length);
    if (!RAW_TEXT.test(element)) continue;
    const end = matchAt(new RegExp(`</${element}`, 'gi'), html, at)?.index ?? html.length;
    if (element === 'style')
      yield { element, name: 'style', value: html.slice(at, end), start: at, within: 'style' };
    at = end;
  }
}

/** Returns where the tag ends. */
function* attributesOf(element: string, html: string, from: number): Generator<Attribute, number> {
  for (let at = from; ;) {
    const [skipped = '', name] = matchAt(ATTRIBUTE_NAME, html, at) ?? [];
    at += skipped.length;
    if (name === undefined) return at;
    const [assignment, double, single, bare] = matchAt(ATTRIBUTE_VALUE, html, at) ?? [];
    if (assignment === undefined) continue;
    const value = double ?? single ?? bare ?? '';
    const start = at + assignment.length - value.length;
    yield {
      element,
      name: name.toLowerCase(),
      value,
      start,
      within: bare === undefined ? 'quoted' : 'unquoted',
    };
    at += assignment.length + (bare === undefined ? 1 : 0);
  }
}

/** The position is set for each match, since other pages are scanned while a generator waits. */
export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

import { SPACE } from '../../mime/bytes/bytes.js';
import type { MemoryBudget } from '../../mime/model/budget.js';
import type { Entity } from '../../mime/model/entity.js';
import { escapeText } from '../html/escape.js';
import { isPage, type Page, Resources } from '../html/resources.js';
import { findBinaryParts, isTextByDefault } from './binary-parts.js';
import { HTML, type Placed, placeParts, TEXT } from './body-choice.js';
import { unflow } from './flowed.js';
import { loadText } from './loading.js';
import { inSlices, TextBuilder, withLf } from './long-text.js';

/** A mail's leaves, sorted by what they are to a reader. */
export interface MailContent {
  text: string | undefined;
  html: string | undefined;
  attachments: Entity[];
  inline: Entity[];
}

/** The body of a mail, joined from the parts that are shown. */
interface MailBody extends Pick<MailContent, 'text' | 'html'> {
  /** Which stretch of `html` came from which part. */
  readonly pages: readonly Page[];
}

export async function readContent(root: Entity): Promise<MailContent> {
  let places = placeParts(root);
  if (places.some(({ entity }) => isTextByDefault(entity))) {
    await findBinaryParts(places.map(({ entity }) => entity).filter(isTextByDefault));
    places = placeParts(root);
  }
  const { text, html, pages } = await joinBody(places, root.head.budgetForCall());
  const others: Entity[] = [];
  for (const { entity, shownIn } of places)
    if (shownIn === 0 && (entity.kind !== 'multipart' || (await hasContent(entity)))) others.push(entity);
  if (html === undefined || others.length === 0) return { text, html, attachments: others, inline: [] };
  // The disposition cannot tell what is inline. QUIRK: Apple Mail calls a PDF so, and Gmail a pictured logo an attachment.
  const linked = new Set<Entity>();
  for (const [, resource] of new Resources(root, places).linksIn(html, pages)) linked.add(resource);
  const attachments = others.filter((entity) => !linked.has(entity));
  return { text, html, attachments, inline: others.filter((entity) => linked.has(entity)) };
}

/**
 * Which stretch of a mail's HTML came from which part. HTML that a caller has changed since it was read, with a
 * sanitizer for instance, counts as all from the first part.
 */
export async function pagesOf(
  html: string,
  places: readonly Placed[],
  budget: MemoryBudget,
): Promise<readonly Page[]> {
  const shown = places.filter(({ shownIn }) => shownIn & HTML);
  const joined = shown.length > 1 ? await joinBody(shown, budget) : undefined;
  return joined?.html === html
    ? joined.pages
    : [{ place: shown.find(isPage), start: 0, length: html.length }];
}

async function joinBody(places: readonly Placed[], budget: MemoryBudget): Promise<MailBody> {
  const text = new BodyText();
  const html = new BodyText();
  const pages: Page[] = [];
  /** The pieces that are not blank. */
  const worded: Placed[] = [];
  for (const place of places) {
    const { entity, shownIn } = place;
    if (shownIn === 0) continue;
    const piece = asShown(
      entity,
      entity.body.content.chunks ? entity.textSync() : await loadText(entity, budget),
    );
    if (/\S/.test(piece)) worded.push(place);
    if (shownIn & TEXT) text.add(piece);
    if (isPage(place)) pages.push({ place, start: html.add(piece), length: piece.length });
    else if (shownIn & HTML) html.add(asHtml(piece, budget));
  }
  return { text: isPageWithFooter(worded) ? undefined : text.join(), html: html.join(), pages };
}

/** Whether the author wrote only HTML, and all plain text was appended to that. It must not pass for the mail. */
function isPageWithFooter(pieces: readonly Placed[]): boolean {
  const plain = pieces.filter(({ shownIn }) => shownIn & TEXT);
  return plain.length > 0 && plain[0] !== pieces[0] && plain.every(({ shownIn }) => shownIn & HTML);
}

/** A multipart with no parts is an attachment only if it has content, as when its boundary is wrong. */
async function hasContent(entity: Entity): Promise<boolean> {
  for await (const chunk of entity) if (chunk.some((byte) => byte > SPACE)) return true;
  return false;
}

function asShown({ mediaType, parameters }: Entity, decoded: string): string {
  const text = withLf(decoded);
  const isFlowed = mediaType === 'text/plain' && parameters.get('format')?.toLowerCase() === 'flowed';
  return isFlowed ? unflow(text, parameters.get('delsp')?.toLowerCase() === 'yes') : text;
}

/** Text that has no HTML twin, such as a mailing list's footer. Escaping can make it five times as long. */
function asHtml(text: string, budget: MemoryBudget): string {
  if (!/\S/.test(text)) return '';
  const html = new TextBuilder();
  html.add('<div style="white-space: pre-wrap">');
  for (const slice of inSlices(text, escapeText)) {
    budget.take(slice.length);
    html.add(slice);
  }
  html.add('</div>');
  return html.toString();
}

/** The pieces of one body, each of which starts on a line of its own. */
class BodyText {
  #text: TextBuilder | undefined;
  #isInLine = false;

  /** Returns where the piece starts. */
  add(piece: string): number {
    const text = (this.#text ??= new TextBuilder());
    if (piece === '') return text.length;
    if (this.#isInLine) text.add('\n');
    text.add(piece);
    this.#isInLine = !piece.endsWith('\n');
    return text.length - piece.length;
  }

  join(): string | undefined {
    return this.#text?.toString();
  }
}

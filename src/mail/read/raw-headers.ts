import { fromBinary } from '#platform';
import { declaredCharset, SEARCHED_BYTES } from '../../mime/charsets/declared.js';
import type { Entity } from '../../mime/model/entity.js';
import { glanceAtStart } from '../../mime/model/glance.js';
import { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import { isPage } from '../html/resources.js';
import { placeParts } from './body-choice.js';

/**
 * Gives the body text's charset to the headers of a mail and of its parts, where they have raw bytes and no label.
 * It needs the whole tree: a file may come before the text, and the text may name its charset only in its content.
 */
export async function labelRawHeaders(root: Entity): Promise<void> {
  if (!root.defects.some(({ code }) => code === 'non-utf-8-header' || code === 'too-many-defects')) return;
  const places = placeParts(root);
  const label = root.head.headerCharset ?? (await declaredIn(places.find(isPage)?.entity));
  if (label === undefined) return;
  for (const { head } of [root, ...places.map(({ entity }) => entity)]) {
    if (head instanceof ParsedHead && head.hasOwnDefect('non-utf-8-header')) head.readHeadersIn(label);
  }
}

async function declaredIn(page: Entity | undefined): Promise<string | undefined> {
  return page && declaredCharset(fromBinary(await glanceAtStart(page, SEARCHED_BYTES)), page.mediaType);
}

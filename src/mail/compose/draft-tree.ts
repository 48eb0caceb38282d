import { checkText, invalidArgument } from '../../mime/arguments.js';
import { embed, multipart, related } from '../../mime/build/containers.js';
import { part } from '../../mime/build/part.js';
import { isAnyBlob } from '../../mime/bytes/blobs.js';
import { Entity } from '../../mime/model/entity.js';
import { isPart, type Part } from '../../mime/model/part.js';
import { selectFields } from '../fields/select.js';
import { listOf } from './draft-fields.js';
import type { MailDraft } from './draft.js';

/** What a part keeps of the fields it arrived with. A mail that is one PDF has its whole envelope among them. */
const TRAVELLING_FIELD = /^content-(?:id|location|language)$/i;
/** Some clients show only the last version, so these go before the HTML, which all can show. */
const BEFORE_HTML = /^text\/(?:x-amp-html|watch-html)$/;

/** The root is always a new entity, so that no part of the caller's gets the mail's headers. */
export function composeTree({ text, html, alternatives, inline, attachments }: MailDraft): Entity {
  checkText('text', text);
  checkText('html', html);
  const resources = listOf(inline).map((resource) => withDisposition(resource, 'inline'));
  const files = listOf(attachments).map((file) => withDisposition(file, 'attachment'));
  const versions = listOf(alternatives).map((version) =>
    isBuilt(version) ? version : withDisposition(version, 'inline'),
  );
  const goesEarly = ({ mediaType }: Entity): boolean => BEFORE_HTML.test(mediaType);
  const bodies = [...(text === undefined ? [] : [part(text)]), ...versions.filter(goesEarly)];
  // Clients show the last alternative, so a blank one would hide the text.
  const hasPage = html !== undefined && (text === undefined || /\S/.test(html));
  if (hasPage) {
    const page = part(html, { contentType: 'text/html' });
    bodies.push(resources.length > 0 ? related(page, resources) : page);
  }
  bodies.push(...versions.filter((version) => !goesEarly(version)));
  const body = bodies.length > 1 || versions.length > 0 ? [multipart('alternative', bodies)] : bodies;
  const beside = hasPage ? files : [...resources, ...files];
  return beside.length > 0 ? multipart('mixed', [...body, ...beside]) : (body[0] ?? part(''));
}

function isBuilt(file: unknown): file is Entity {
  return file instanceof Entity && file.head.dialect === undefined;
}

/** A part from elsewhere, such as an upload or another mail, is encoded afresh. The caller's own is not changed. */
function withDisposition(file: Part | Blob, disposition: 'inline' | 'attachment'): Entity {
  if (isAnyBlob(file)) return part(file, { disposition });
  if (!isPart(file))
    throw invalidArgument('Attachments must be parts or files. Wrap other content with part().');
  const entity = file instanceof Entity ? file : undefined;
  if (entity?.kind === 'multipart')
    return entity.headers.has('from') ? embed(entity, { disposition }) : entity;
  const isOwn = isBuilt(entity);
  if (isOwn && file.disposition === disposition) return entity;
  const headers = selectFields(file.headers, (name) =>
    isOwn ? !/^content-type$/i.test(name) : TRAVELLING_FIELD.test(name),
  );
  const options = { headers, disposition, filename: file.filename };
  const message = entity?.children[0];
  return message ? embed(message, { ...options, contentType: file.mediaType }) : part(file, options);
}

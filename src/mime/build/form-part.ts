import { checkText } from '../arguments.js';
import { withField } from '../headers/fields.js';
import { dispositionField } from '../headers/parameter-field.js';
import { BuiltHead } from '../model/built-head.js';
import { CopiedHead } from '../model/editing/copied-head.js';
import { Entity } from '../model/entity.js';
import type { Head } from '../model/head.js';
import { isTextType } from '../write/fit/charset.js';

/** The same content and headers as a form's part of this name. `entity` itself is left as it is. */
export function named({ kind, head, body, children }: Entity, name: string): Entity {
  checkText('name', name);
  const { mediaType, filename } = head.description;
  // Servers take a part without a filename for text, and would alter other bytes.
  const isBinary = head.dialect
    ? kind !== 'multipart' && !head.dialect.hasFields && !isTextType(mediaType)
    : kind === 'leaf' && mediaType === 'application/octet-stream';
  const needsFilename = isBinary && !body.refusesFilename;
  return new Entity(
    kind,
    renamed(head, name, filename ?? (needsFilename ? 'blob' : undefined)),
    body,
    children,
  );
}

function renamed(head: Head, name: string, filename: string | undefined): Head {
  const description = { ...head.description, disposition: 'form-data', name, filename };
  const { asBuilt } = head;
  if (asBuilt)
    return new BuiltHead(description, asBuilt.impliesType, asBuilt.namesEncoding, asBuilt.spellings);
  return new CopiedHead(head, withField(head.headers.fields, dispositionField('form-data', name, filename)));
}

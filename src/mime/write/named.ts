import { Entity } from '../entity.js';
import { withField } from '../headers/fields.js';
import { BuiltHead, dispositionField } from './built-head.js';
import { checkText } from './options.js';

/** The same content and headers as a form's part of this name. `entity` itself is left as it is. */
export function named(entity: Entity, name: string): Entity {
  checkText('name', name);
  const { head, body, kind } = entity;
  const { mediaType } = head.description;
  // Servers take a part without a filename for text.
  const isFile = kind === 'leaf' && head instanceof BuiltHead && mediaType === 'application/octet-stream';
  const filename = head.description.filename ?? (isFile ? 'blob' : undefined);
  const description = { ...head.description, disposition: 'form-data', name, filename };
  const built = head instanceof BuiltHead && !head.isEdited;
  const copy = built
    ? new BuiltHead(description, head.impliesType, head.namesEncoding)
    : new BuiltHead(description);
  if (!built) {
    copy.headers.fields = withField(head.headers.fields, dispositionField('form-data', name, filename));
    copy.headers.charset = head.headers.charset;
  }
  return new Entity(kind, copy, body, entity.children);
}

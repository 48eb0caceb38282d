import { parse } from 'mimetree';

const TEXT = /^(?:text\/|message\/|application\/(?:json|xml|http|x-www-form-urlencoded)$)|\+(?:json|xml)$/;

/** Every entity of a file in document order, with its content and the defects that are its own. */
export async function readParts(file, options) {
  // A saved body may be cut off. That is shown as a defect, beside all that did arrive.
  const root = await parse(file, { ...options, allowTruncated: true });
  const parts = [];
  for (const { entity, path } of root.walk()) {
    const isLeaf = entity.kind === 'leaf';
    const size = isLeaf ? (await entity.bytes()).length : undefined;
    const text = isLeaf && TEXT.test(entity.mediaType) ? await entity.text() : undefined;
    // Defects in content are known only once it has been decoded.
    const defects = entity.defects.filter((defect) => defect.path.length === path.length);
    parts.push({ entity, path, size, text, defects });
  }
  return parts;
}

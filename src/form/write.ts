import { Entity } from '../mime/entity.js';
import { isBlob } from '../mime/puller.js';
import { multipart } from '../mime/write/containers.js';
import { type Content, isPart } from '../mime/write/content.js';
import { named } from '../mime/write/named.js';
import { part } from '../mime/write/part.js';
import type { Converter } from './converter.js';
import { type FormValues, isContent, itemsOf, pairsOf, plainText, toJson, unwritable } from './values.js';

/** Options of `form`. */
export interface FormOptions {
  /** Default `form-data`. */
  subtype?: string | undefined;
  /** Of plain fields, each of which is then labelled with it. Default UTF-8. */
  charset?: string | undefined;
  /** Asked first, for every value. */
  converters?: Converter[] | undefined;
}

const DEEPEST = 100;

/**
 * Builds a form. Strings, numbers, booleans and dates are plain fields; null and undefined are skipped; an
 * object or an array of objects is one JSON part; any other array repeats the name; and an object that
 * holds a file is flattened to dotted names.
 */
export function form(values: FormValues, options: FormOptions = {}): Entity {
  const { subtype = 'form-data', charset, converters = [] } = options;
  const parts: Entity[] = [];
  const converted = new Map<unknown, Entity | undefined>();
  const convert = (value: unknown): Entity | undefined => {
    if (converters.length === 0) return undefined;
    // Looking into an object asks about its values too, and no converter is to build a part twice.
    if (!converted.has(value))
      converted.set(
        value,
        converters.reduce<Entity | undefined>((found, next) => found ?? next.write?.(value), undefined),
      );
    return converted.get(value);
  };
  const holdsPart = (name: string, value: unknown, depth: number): boolean => {
    if (depth > DEEPEST) throw unwritable(name, 'is nested too deeply, or contains itself');
    if (typeof value !== 'object' || value === null) return false;
    if (isContent(value) || convert(value)) return true;
    return (itemsOf(value) ?? Array.from(pairsOf(value), (pair) => pair[1])).some((inner) =>
      holdsPart(name, inner, depth + 1),
    );
  };

  const add = (name: string, value: unknown, depth: number): void => {
    if (value === null || value === undefined) return;
    if (depth > DEEPEST) throw unwritable(name, 'is nested too deeply, or contains itself');
    const content = convert(value) ?? plainText(name, value) ?? value;
    if (typeof content === 'string') parts.push(part(content, { name, disposition: 'form-data', charset }));
    else if (isContent(content)) parts.push(contentPart(name, content as Content));
    else addStructure(name, value, depth);
  };
  const addStructure = (name: string, value: unknown, depth: number): void => {
    const items = itemsOf(value);
    const isObject = (item: unknown): boolean =>
      typeof item === 'object' && plainText(name, item) === undefined && !itemsOf(item);
    const present = items?.filter((item) => item !== null && item !== undefined);
    const isRecord = !present || (present.length > 0 && present.every(isObject));
    if (isRecord && !holdsPart(name, value, depth)) {
      parts.push(
        part(toJson(name, value), { name, disposition: 'form-data', contentType: 'application/json' }),
      );
    } else if (items) {
      // Flattened objects in a list keep their index, or nobody could tell which field goes with which file.
      const flattens = (item: unknown): boolean => isObject(item) && !isContent(item) && !convert(item);
      const indexed = items.some((item) => flattens(item) && holdsPart(name, item, depth));
      items.forEach((item, index) => {
        add(indexed ? `${name}.${index}` : name, item, depth + 1);
      });
    } else {
      for (const [key, inner] of pairsOf(value as object)) add(`${name}.${key}`, inner, depth + 1);
    }
  };

  for (const [name, value] of pairsOf(values)) add(name, value, 0);
  const type = subtype === 'related' && parts[0] ? { type: parts[0].mediaType } : undefined;
  return multipart(subtype, parts, { parameters: type });
}

function contentPart(name: string, content: Content): Entity {
  if (content instanceof Entity) return named(content, name);
  if (isPart(content)) return part(content, { name, disposition: 'form-data' });
  // Servers take a part without a filename for text.
  const filename = isBlob(content) && 'name' in content ? undefined : 'blob';
  return part(content, { name, disposition: 'form-data', filename });
}

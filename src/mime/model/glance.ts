import { binaryOf } from '../bytes/bytes.js';
import { ignoreDefects } from '../defects.js';
import { createDecoder, needsDecoding } from '../transfer/encodings.js';
import type { Entity } from './entity.js';

const STEP_BYTES = 4096;

/**
 * An entity's content in small steps, as binary strings. It decodes no more than is taken. By default it records
 * no defects, so that looking at a part does not change it.
 */
export async function* glanceAt({ body }: Entity, report = ignoreDefects): AsyncGenerator<string> {
  const decoder = needsDecoding(body.encoding) ? createDecoder(body.encoding, report) : undefined;
  const { content } = body;
  for await (const chunk of content.chunks ?? content.open()) {
    for (let at = 0; at < chunk.length; at += STEP_BYTES) {
      const step = chunk.subarray(at, at + STEP_BYTES);
      yield binaryOf(decoder?.write(step) ?? step);
    }
  }
  if (decoder) yield binaryOf(decoder.end());
}

/** Up to `length` bytes of an entity's content, as a binary string. */
export async function glanceAtStart(entity: Entity, length: number, report = ignoreDefects): Promise<string> {
  let start = '';
  for await (const step of glanceAt(entity, report)) if ((start += step).length >= length) break;
  return start.slice(0, length);
}

import { ignore } from '../../mime/bytes/chunk-reader.js';
import { releaseSource, type Source } from '../../mime/read/input/source.js';
import type { StreamedLeaf } from '../../mime/read/stream/streamed-leaf.js';
import type { RuleSet } from '../file-rules.js';
import type { IncomingFile } from './destination.js';
import { ReceivedFields } from './fields.js';
import { type ReceivedFiles, SavedFiles } from './files.js';
import { FormParts } from './form-parts.js';
import { type ReceiveOptions, type ReceiveSettings, receiveSettings } from './options.js';
import { saveContext } from './save-context.js';
import { validated } from './schema.js';

/** A form that was accepted whole. */
export interface ReceivedForm<
  Rules extends RuleSet = RuleSet,
  Fields = Record<string, unknown>,
  Saved = File,
> {
  /** All but the files: nested by their names, or as the schema made them. */
  fields: Fields;
  /** A key for each rule: a list if its `maxCount` is over 1, else one file, if one came. */
  files: ReceivedFiles<Rules, Saved>;
  /** Removes the files from their destination, for when a later step fails. */
  discard: () => Promise<void>;
}

/**
 * Reads a form, checks it, and saves each file while it arrives. It is all or nothing: after any failure, what was
 * saved is removed before the promise rejects.
 */
export function receiveForm<
  // eslint-disable-next-line @typescript-eslint/no-generated-empty-object-type -- with no rules, `files` has no keys
  const Rules extends RuleSet = Record<never, never>,
  Fields = Record<string, unknown>,
  Saved = File,
>(
  source: Source,
  options?: ReceiveOptions<Rules, Fields, Saved>,
): Promise<ReceivedForm<Rules, Fields, Saved>>;
export async function receiveForm(source: Source, options: ReceiveOptions = {}): Promise<object> {
  const { rules, schema, destination } = settingsOrRelease(source, options);
  const { signal } = options;
  const parts = new FormParts(source, options, rules);
  const saved = new SavedFiles(destination);
  const passOnAbort = (): void => parts.abort(signal?.reason);
  signal?.addEventListener('abort', passOnAbort);
  try {
    const sent = await readParts(parts, saved);
    const fields = schema ? await parts.unlessAborted(validated(sent, schema)) : sent;
    parts.signal.throwIfAborted();
    return { fields, files: saved.arrange(rules), discard: () => saved.remove() };
  } catch (error) {
    parts.abort(error);
    await saved.remove().catch(ignore);
    // The first failure is the one to report. A destination may have wrapped it, and a removal may fail after it.
    throw parts.signal.reason;
  } finally {
    signal?.removeEventListener('abort', passOnAbort);
  }
}

function settingsOrRelease(source: Source, options: ReceiveOptions): ReceiveSettings {
  try {
    return receiveSettings(options);
  } catch (error) {
    releaseSource(source);
    throw error;
  }
}

/** Saves each file, and resolves to the fields. */
async function readParts(parts: FormParts, saved: SavedFiles): Promise<Record<string, unknown>> {
  let fields: ReceivedFields | undefined;
  for await (const part of parts as AsyncIterable<StreamedLeaf>) {
    fields ??= new ReceivedFields(part.head.budget);
    try {
      if (part.filename === undefined) await fields.add(part);
      else await saved.add(named(part), saveContext(fields.snapshot(), parts.signal));
    } catch (error) {
      // Leaving the loop fails any read that is still under way, and that must not pass for the cause.
      parts.abort(error);
      throw error;
    }
  }
  return fields?.build() ?? (Object.create(null) as Record<string, unknown>);
}

/** Only form-data must name its parts, but a destination relies on the name in any multipart. */
function named(file: StreamedLeaf): IncomingFile {
  if (file.name !== undefined) return file as StreamedLeaf & IncomingFile;
  throw file.head.error('missing-name', `${file.head.title} has no name in its Content-Disposition.`);
}

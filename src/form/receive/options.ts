import { checkOptions, invalidArgument } from '../../mime/arguments.js';
import { has } from '../../mime/bytes/chunk-reader.js';
import { quote } from '../../mime/errors.js';
import {
  isLimitName,
  type LimitOptions,
  type ReadOptions,
  readSettings,
  TREE_LIMITS,
} from '../../mime/read/options.js';
import { type FileRules, type ExactRules, readFileRules, type RuleSet } from '../file-rules.js';
import { WILDCARD } from '../name-keys.js';
import { type Destination, IN_MEMORY } from './destination.js';
import { isSchema, type StandardSchema } from './schema.js';

/** Those of a read that suit a form which is saved as it arrives, and must be whole. */
const READ_OPTIONS = ['limits', 'signal', 'onProgress', 'contentType', 'charset', 'strict'] as const;

/** Options of `receiveForm` and `uploads`. Any other is refused. */
export interface ReceiveOptions<Rules extends RuleSet = RuleSet, Fields = unknown, Saved = unknown>
  extends Pick<ReadOptions, (typeof READ_OPTIONS)[number]>, LimitOptions {
  /** The fields that may carry files. Default: none. A rule's `maxBytes` is 100 MiB by default. */
  files?: ExactRules<Rules> | undefined;
  /** Checks and converts the other fields: a schema of zod, valibot, arktype or any other Standard Schema. */
  fields?: StandardSchema<Fields> | undefined;
  /** Where each file goes while it arrives. Default: into memory, as a `File`. */
  destination?: Destination<Saved> | undefined;
}

/** @internal What `receiveForm` adds to a read, checked. */
export interface ReceiveSettings {
  readonly rules: FileRules;
  readonly schema: StandardSchema | undefined;
  readonly destination: Destination<unknown>;
}

/** @internal */
export const OWN_OPTIONS = ['files', 'fields', 'destination'];

const OPTIONS: readonly string[] = [...OWN_OPTIONS, ...READ_OPTIONS];
const DEFAULT_MAX_BYTES = 100 * 1024 * 1024;

/** @internal Checks every option, so that middleware can refuse a wrong one before its first request. */
export function receiveSettings(options: ReceiveOptions): ReceiveSettings {
  checkOptions(options);
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name) && !isLimitName(name));
  if (unknown !== undefined) {
    const advice = `Choose from ${OPTIONS.join(', ')}. A file's size and type go in its rule, under files.`;
    throw invalidArgument(`There is no option ${quote(unknown)}. ${advice}`);
  }
  readSettings(options, TREE_LIMITS, OWN_OPTIONS);
  const { files = {}, fields: schema, destination = IN_MEMORY } = options;
  if (schema !== undefined && !isSchema(schema))
    throw invalidArgument('The option fields must be a Standard Schema, such as one of zod or valibot.');
  if (!isDestination(destination))
    throw invalidArgument("The option destination must have a method save, as toFolder('uploads') has.");
  const rules = readFileRules(files, DEFAULT_MAX_BYTES);
  const stray = rules.all.find(({ name, pattern }) => name.includes(WILDCARD) && !pattern);
  if (stray)
    throw invalidArgument(`In the rule ${quote(stray.name)}, * must be a whole key, as in 'items.*.photo'.`);
  return { rules, schema, destination };
}

function isDestination(value: unknown): boolean {
  return has(value, 'save') && (has(value, 'remove') || (value as { remove?: unknown }).remove === undefined);
}

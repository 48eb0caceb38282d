import { checkOptions } from '../mime/arguments.js';
import type { StreamedPart } from '../mime/model/part.js';
import { releaseSource, type Source } from '../mime/read/input/source.js';
import { type ReadOptions, TREE_LIMITS } from '../mime/read/options.js';
import type { ReadRequest } from '../mime/read/read-loop.js';
import { PartStream } from '../mime/read/stream/stream-parts.js';
import { readTree } from '../mime/read/tree/parse.js';
import { type Converter, readConverters } from './converter.js';
import { FileGuard } from './file-guard.js';
import { type ExactRules, readFileRules, type RequiredNames, type RuleSet } from './file-rules.js';
import { type Form, formOfFields, formOfTree, type FormWith } from './parsed-form.js';
import { FORM_PROFILE } from './profile.js';
import type { FormSettings } from './to-object.js';
import { FieldCollector } from './url-encoded/fast-path.js';

/** Options of `parseForm` and `streamForm`. */
export interface FormReadOptions extends ReadOptions {
  /** If given, only these fields may carry files. Default: any file is taken. */
  files?: RuleSet | undefined;
  /** Asked first by `toObject`. */
  converters?: Converter[] | undefined;
}

const ownOptions = ['files'];

/** Reads multipart/form-data, another multipart, or a urlencoded body. Refuses what has two readings. */
export function parseForm<const Rules extends RuleSet = RuleSet>(
  source: Source,
  options?: FormReadOptions & { files?: ExactRules<Rules> | undefined },
): Promise<FormWith<RequiredNames<Rules>>>;
export async function parseForm(source: Source, options: FormReadOptions = {}): Promise<Form> {
  const settings = formSettings(source, options);
  const { rules } = settings;
  if (rules) {
    const guard: ReadRequest['guard'] = (sink) => new FileGuard(sink, rules);
    const root = await readTree({
      source,
      options,
      limits: TREE_LIMITS,
      ownOptions,
      profile: FORM_PROFILE,
      guard,
    });
    return formOfTree(root, settings);
  }
  const profile = new FieldCollector();
  const root = await readTree({ source, options, limits: TREE_LIMITS, profile });
  return profile.fields ? formOfFields(profile.fields, settings) : formOfTree(root, settings);
}

/** Like `parseForm`, one part at a time and without holding any. */
export function streamForm(
  source: Source,
  options: FormReadOptions = {},
): AsyncIterableIterator<StreamedPart> {
  // As with any other option, a fault in these shows at the first part.
  const files = (options as FormReadOptions | null)?.files;
  const guard: ReadRequest['guard'] =
    files === undefined ? undefined : (sink) => new FileGuard(sink, readFileRules(files));
  return new PartStream({ source, options, limits: TREE_LIMITS, ownOptions, profile: FORM_PROFILE, guard });
}

function formSettings(source: Source, options: FormReadOptions): FormSettings {
  try {
    checkOptions(options);
    const { converters, files } = options;
    return {
      converters: readConverters(converters),
      rules: files === undefined ? undefined : readFileRules(files),
    };
  } catch (error) {
    releaseSource(source);
    throw error;
  }
}

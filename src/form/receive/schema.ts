import { type FieldIssue, MimeError, quote } from '../../mime/errors.js';

/** As much of the Standard Schema interface as is needed here. zod, valibot and arktype implement it. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Verdict<Output> | Promise<Verdict<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

type Verdict<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | {
      readonly issues: readonly {
        readonly message: string;
        readonly path?: readonly unknown[] | undefined;
      }[];
    };

/** @internal arktype's schemas are functions. */
export function isSchema(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | null)?.['~standard']?.validate === 'function';
}

/** @internal What the schema makes of a form's fields. */
export async function validated(fields: Record<string, unknown>, schema: StandardSchema): Promise<unknown> {
  const verdict = await schema['~standard'].validate(fields);
  if (verdict.issues) throw invalidField(verdict.issues);
  return verdict.value;
}

function invalidField(issues: readonly FieldIssue[]): MimeError {
  const [first] = issues;
  // arktype's path is a subclass of Array, whose `map` would make another.
  const field = first?.path?.length ? Array.from(first.path, keyOf).join('.') : undefined;
  const subject = field === undefined ? 'The form' : `The field ${quote(field)}`;
  // A schema's message may repeat what the client sent.
  const reason = first ? `: ${quote(first.message)}` : '';
  return new MimeError('invalid-field', `${subject} is not valid${reason}.`, { field, issues });
}

function keyOf(segment: unknown): string {
  return String(typeof segment === 'object' && segment !== null && 'key' in segment ? segment.key : segment);
}

import type { IncomingMessage } from 'node:http';
import {
  type Destination,
  type Entity,
  type FileRule,
  isMultipart,
  parse,
  parseForm,
  receiveForm,
  streamForm,
} from 'mimetree';
import { type SavedFile, saveTo, toFolder, uploads } from 'mimetree/node';

type Same<One, Other> =
  (<T>() => T extends One ? 1 : 0) extends <T>() => T extends Other ? 1 : 0 ? true : false;
/** `typeOf(value).is<Type>(true)` compiles only if the value has exactly that type. */
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };

declare const request: Request;
declare const incoming: IncomingMessage;
declare const schema: {
  '~standard': {
    version: 1;
    vendor: string;
    validate(value: unknown): { value: { age: number } } | { issues: [] };
  };
};

const image = { accept: 'image/*' };

export async function filesFollowTheirRules(isRequired: boolean) {
  const { fields, files } = await receiveForm(incoming, {
    files: {
      required: { required: true, maxCount: 1 },
      optional: {},
      perhaps: { required: isRequired },
      list: { maxCount: 2, required: true },
      endless: { ...image, maxCount: Infinity },
      'items.*.photo': { required: true },
      '*': { maxCount: 3 },
    },
    fields: schema,
    destination: toFolder('uploads'),
  });
  typeOf(fields).is<{ age: number }>(true);
  typeOf(files.required).is<SavedFile>(true);
  typeOf(files.optional).is<SavedFile | undefined>(true);
  typeOf(files.perhaps).is<SavedFile | undefined>(true);
  typeOf(files.list).is<SavedFile[]>(true);
  typeOf(files.endless).is<SavedFile[]>(true);
  typeOf(files['items.*.photo']).is<Record<string, SavedFile>>(true);
  typeOf(files['*']).is<Record<string, SavedFile[]>>(true);
  // @ts-expect-error There is no such rule.
  void files.other;
}

export async function defaults() {
  const { fields, files } = await receiveForm(new FormData());
  typeOf(fields).is<Record<string, unknown>>(true);
  // @ts-expect-error With no rules, there are no files.
  void files.avatar;
  typeOf((await receiveForm(request, { files: { a: { required: true } } })).files.a).is<File>(true);
}

export async function rulesInVariables(unknown: Record<string, FileRule>, rule: FileRule) {
  const constant = { one: { required: true }, many: { maxCount: 5 } } as const;
  typeOf((await receiveForm(request, { files: constant })).files).is<{ one: File; many: File[] }>(true);
  type Any = File | File[] | undefined;
  const widened = { files: { a: { maxCount: 1 } } };
  typeOf((await receiveForm(request, widened)).files.a).is<Any>(true);
  typeOf((await receiveForm(request, { files: unknown })).files.a).is<Any>(true);
  typeOf((await receiveForm(request, { files: { rule } })).files.rule).is<Any>(true);
}

export async function destinations(typed: Destination<URL>) {
  const files = { a: { required: true } } as const;
  typeOf((await receiveForm(request, { files, destination: typed })).files.a).is<URL>(true);
  const hashing = toFolder('uploads', { hash: 'sha256', name: (file) => file.safeFilename ?? 'file' });
  typeOf((await receiveForm(request, { files, destination: hashing })).files.a.hash).is<string>(true);
  const own = await receiveForm(request, {
    files,
    destination: {
      save: async (file, { signal }) => ({ key: file.name + file.filename, signal }),
      remove: async (saved) => typeOf(saved.key).is<string>(true),
    },
  });
  typeOf(own.files.a.key).is<string>(true);
  uploads({ files, fields: schema, destination: hashing })(incoming, {}, () => undefined);
}

export function slips() {
  // @ts-expect-error There is no such option.
  void receiveForm(request, { maxFileSize: 1 });
  // @ts-expect-error Files go straight to their destination.
  void receiveForm(request, { store: undefined });
  // @ts-expect-error A rule has no such key.
  void receiveForm(request, { files: { a: { required: true, maxSize: 1 } } });
  // @ts-expect-error Nor has it here.
  void parseForm(request, { files: { a: { required: true, maxSize: 1 } } });
  // @ts-expect-error Nor here.
  uploads({ files: { a: { required: true, maxSize: 1 } } });
  // @ts-expect-error There is no such option.
  void parseForm(request, { files: { a: {} }, maxFileSize: 1 });
  // @ts-expect-error That is no schema.
  void receiveForm(request, { fields: { title: String } });
}

export async function otherReaders(chunks: AsyncIterable<Uint8Array>) {
  const files = { avatar: { required: true }, cover: {}, 'a.*': { required: true } } as const;
  const form = await parseForm(request, {
    files,
    maxTotalBytes: 1,
    limits: { maxFiles: 1, maxDrainBytes: 0 },
  });
  typeOf(form.get('avatar')).is<Entity>(true);
  for (const name of ['cover', 'a.*', 'other'] as const) typeOf(form.get(name)).is<Entity | undefined>(true);
  typeOf(form.get('a.*')).is<Entity | undefined>(true);
  typeOf(await form.toObject<{ a: 1 }>({ nested: true, keepIndexes: true })).is<{ a: 1 }>(true);
  await parse(new FormData(), { maxParts: 1 });
  streamForm(request, { maxFiles: 1 });
  isMultipart(request.headers.get('content-type'));
  isMultipart(incoming.headers['content-type']);
  for (const bytes of [chunks, [new Uint8Array()], incoming, new Blob([]).stream()]) await saveTo(bytes, 'a');
}

export async function throughAWrapper() {
  const receive = <const Rules extends Record<string, FileRule>>(files: Rules) =>
    receiveForm(request, { files });
  typeOf((await receive({ a: { required: true } })).files.a).is<File>(true);
}

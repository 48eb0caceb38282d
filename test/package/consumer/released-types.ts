// Programs that compiled before the types followed the rules, and must go on compiling.
import {
  type Entity,
  type FileRule,
  type Form,
  type FormReadOptions,
  type Limits,
  parseForm,
  type Payload,
} from 'mimetree';

declare const request: Request;
declare const plain: Form;

export const limits: Limits = {
  maxDepth: 1,
  maxParts: 1,
  maxHeaderBytes: 1,
  maxFieldBytes: 1,
  maxPartBytes: 1,
  maxTotalBytes: 1,
  maxMemoryBytes: 1,
};

export const standIn: typeof parseForm = async (source, options) => (options ? plain : parseForm(source));
export const wrapper = (...args: Parameters<typeof parseForm>): Promise<Form> => parseForm(...args);
export const result: Awaited<ReturnType<typeof parseForm>> = plain;
export const member = (object: Awaited<ReturnType<Form['toObject']>>): unknown => object.title;

export async function options<Rules extends Record<string, FileRule>>(
  given: FormReadOptions | undefined,
  files: Rules,
) {
  const again: Parameters<typeof parseForm>[1] = given;
  const labelled = { avatar: { maxCount: 1 } };
  await Promise.all([given, again, { files: labelled }].map((chosen) => parseForm(request, chosen)));
  await parseForm(request, { files });
  await parseForm(request, { files: given ? { a: {} } : { b: { required: true } } });
  await parseForm(request, { files: undefined });
}

export async function variables() {
  let form = await parseForm(request, { files: { avatar: { required: true } } });
  const parts: (Entity | undefined)[] = ['a', 'b'].map(form.get);
  form = parts.length > 0 ? plain : await parseForm(request);
  const { title } = await form.toObject();
  return [title, parts];
}

export function requestInit(payload: Payload, own: RequestInit): Pick<Payload, 'toRequestInit'> {
  let init = payload.toRequestInit();
  init.headers = new Headers(init.headers);
  init.body = 'other';
  init = own;
  return { toRequestInit: (): RequestInit => init };
}

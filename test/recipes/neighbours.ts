// Compiled, never run.
import express from 'express';
import { form, receiveForm, serializeBody } from 'mimetree';
import { toFolder, uploads } from 'mimetree/node';
import { fetch as undiciFetch } from 'undici';
import * as v from 'valibot';
import { z } from 'zod';

declare const request: Request;

const byZod = await receiveForm(request, { fields: z.object({ age: z.coerce.number() }) });
const byValibot = await receiveForm(request, {
  fields: v.objectAsync({ age: v.pipe(v.string(), v.transform(Number)) }),
});
export const ages: number[] = [byZod.fields.age, byValibot.fields.age];
// @ts-expect-error The schema has no such field.
void byZod.fields.name;
// @ts-expect-error Nor has this one.
void byValibot.fields.name;

const middleware = uploads({ files: { avatar: {} }, fields: z.object({}), destination: toFolder('uploads') });
express()
  .use(middleware)
  .post('/:id', middleware, ({ body, params }, response) => response.json([body.title, params.id]));

const init = serializeBody(form({})).toRequestInit();
await undiciFetch('/upload', init);
await fetch('/upload', init);

import { receiveForm } from 'mimetree';
import * as v from 'valibot';

const fields = v.object({
  customer: v.object({ email: v.pipe(v.string(), v.email()) }),
  items: v.array(v.object({ sku: v.string(), count: v.pipe(v.string(), v.transform(Number), v.integer()) })),
});

export const readOrder = (request) => receiveForm(request, { fields, files: { receipt: {} } });

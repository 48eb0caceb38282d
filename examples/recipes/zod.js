import { receiveForm } from 'mimetree';
import { z } from 'zod';

const fields = z.object({
  customer: z.object({ email: z.email() }),
  items: z.array(z.object({ sku: z.string(), count: z.coerce.number().int() })),
});

export const readOrder = (request) => receiveForm(request, { fields, files: { receipt: {} } });

import type { RuleSet } from '../form/file-rules.js';
import { type ReceiveOptions, receiveSettings } from '../form/receive/options.js';
import { receiveForm } from '../form/receive/receive.js';
import type { HeadersLike } from '../mime/headers/headers.js';
import { isMultipart } from '../mime/read/tree/parse.js';

type Middleware = (
  request: AsyncIterable<Uint8Array> & { headers: HeadersLike },
  response: unknown,
  next: (error?: unknown) => void,
) => void;

/**
 * `receiveForm` as middleware for Express and its kin. It sets `request.body` and `request.files`, and hands a refusal
 * to `next`. A request that is not multipart passes untouched, unless a file is required.
 */
export function uploads<Rules extends RuleSet, Saved>(
  options?: ReceiveOptions<Rules, unknown, Saved>,
): Middleware;
export function uploads(options: ReceiveOptions = {}): Middleware {
  const requiresFile = receiveSettings(options).rules.all.some(({ required }) => required);
  return (request, _response, next) => {
    if (!requiresFile && !isMultipart(request)) {
      next();
      return;
    }
    receiveForm(request, options).then(
      ({ fields, files }) => {
        Object.assign(request, { body: fields, files });
        next();
      },
      // `next` would take a reason such as undefined for success.
      (cause: unknown) =>
        next(
          typeof cause === 'object' && cause !== null ? cause : new Error('The upload failed.', { cause }),
        ),
    );
  };
}

import { createRequire } from 'node:module';
import * as imported from 'mimetree';

const required = createRequire(import.meta.url)('mimetree');
const errorFrom = ({ parse }) => parse(42).catch((error) => error);

console.log(
  imported.MimeError !== required.MimeError,
  (await errorFrom(imported)) instanceof required.MimeError,
  (await errorFrom(required)) instanceof imported.MimeError,
);

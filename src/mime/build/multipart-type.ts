import { checkText, invalidArgument } from '../arguments.js';
import { quote } from '../errors.js';
import { isCallers } from '../headers/fields.js';
import type { MimeHeaders } from '../headers/headers.js';
import { checkToken } from '../headers/parameter-encoder.js';
import {
  ParameterField,
  type ParameterValue,
  partsOf,
  writableParameters,
} from '../headers/parameter-field.js';
import type { Entity } from '../model/entity.js';
import { describeRoot } from '../model/related/root.js';
import { checkBoundary } from '../model/boundary.js';
import type { MultipartOptions } from './options.js';
import type { ContentType } from './part-headers.js';

/**
 * The Content-Type of a multipart that is being built. Each of these overrides the one before it: a Content-Type
 * among `headers`, what the root of a multipart/related says, and the options.
 */
export function multipartType(
  mediaType: string,
  options: MultipartOptions,
  headers: MimeHeaders | undefined,
  root?: Entity,
): ContentType {
  const given = headers && typeAmong(headers, mediaType);
  const parameters = new Map(given?.parameters);
  const spellings = new Map(given?.spellings);
  if (root) describeRoot(root, parameters);
  for (const [name, value] of Object.entries<string | undefined>(options.parameters ?? {})) {
    if (value === undefined) continue;
    checkToken('parameter name', name);
    checkText(`parameters.${name}`, value);
    parameters.set(name.toLowerCase(), value);
    spellings.set(name.toLowerCase(), name);
  }
  if (options.boundary !== undefined) parameters.set('boundary', options.boundary);
  const boundary = parameters.get('boundary');
  if (boundary !== undefined) checkBoundary(boundary);
  return { mediaType, parameters, spellings };
}

/** Headers are often passed on whole. A type among them that was about other content is then replaced. */
function typeAmong(headers: MimeHeaders, mediaType: string): ParameterValue | undefined {
  const [field] = headers.fieldsNamed('content-type');
  if (!field) return undefined;
  const given = partsOf(field, headers.charset);
  const isChosen = isCallers(field) && !(field instanceof ParameterField);
  if (given.leading !== mediaType) {
    if (!isChosen || !given.leading.startsWith('multipart/')) return undefined;
    throw invalidArgument(
      `The headers say ${quote(given.leading)}, but this is ${mediaType}. Leave out their Content-Type, or make the two agree.`,
    );
  }
  if (isChosen) return given;
  // Another entity's boundary was chosen for that entity's content.
  const parameters = writableParameters(mediaType, given.parameters);
  parameters.delete('boundary');
  return { ...given, parameters };
}

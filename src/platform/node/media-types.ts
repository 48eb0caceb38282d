import type { Platform } from '../seam.js';
import { extensionsOf, mediaTypesOf } from './libmime.js';

/** Of several types, the one whose subtype is the extension, else the first. */
export const mediaTypeOfExtension: Platform['mediaTypeOfExtension'] = (extension) => {
  const types = mediaTypesOf(extension);
  const mediaType = types.find((type) => type.endsWith(`/${extension}`)) ?? types[0];
  return mediaType === 'application/octet-stream' ? undefined : mediaType;
};

export const extensionOfMediaType: Platform['extensionOfMediaType'] = (mediaType) => {
  const extensions = extensionsOf(mediaType);
  const extension = extensions.find((name) => mediaType.endsWith(`/${name}`)) ?? extensions[0];
  return extension === 'bin' || extension === '*' ? undefined : extension;
};

import type { Platform } from '../seam.js';

/** The common types only: a browser's `File` brings its own, and a full table would outweigh the library. */
const TYPES: readonly (readonly [extension: string, mediaType: string])[] = [
  ['txt', 'text/plain'],
  ['html', 'text/html'],
  ['htm', 'text/html'],
  ['css', 'text/css'],
  ['csv', 'text/csv'],
  ['ics', 'text/calendar'],
  ['js', 'text/javascript'],
  ['md', 'text/markdown'],
  ['eml', 'message/rfc822'],
  ['png', 'image/png'],
  ['jpeg', 'image/jpeg'],
  ['jpg', 'image/jpeg'],
  ['gif', 'image/gif'],
  ['webp', 'image/webp'],
  ['svg', 'image/svg+xml'],
  ['mp3', 'audio/mpeg'],
  ['mp4', 'video/mp4'],
  ['json', 'application/json'],
  ['xml', 'application/xml'],
  ['pdf', 'application/pdf'],
  ['zip', 'application/zip'],
  ['docx', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
  ['xlsx', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'],
];

export const mediaTypeOfExtension: Platform['mediaTypeOfExtension'] = (extension) =>
  TYPES.find((entry) => entry[0] === extension)?.[1];

export const extensionOfMediaType: Platform['extensionOfMediaType'] = (mediaType) =>
  TYPES.find((entry) => entry[1] === mediaType)?.[0];

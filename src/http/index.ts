export { decompress } from './decompress.js';
export { type ByteRange, byteRanges, readRange } from './ranges.js';
export { type HttpMessagePart, readHttp, readRequest, readResponse } from './read.js';
export { httpPart, type HttpPartOptions } from './write.js';

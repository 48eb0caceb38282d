export { extract, type ExtractedFile } from './extract.js';
export { filePart } from './file-part.js';
export { saveTo } from './save-to.js';
export { tempFiles, type TempFilesOptions } from './store/temp-files.js';
export { type SavedFile, toFolder } from './to-folder.js';
export { uploads } from './uploads.js';

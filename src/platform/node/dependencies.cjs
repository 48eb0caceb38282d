// Most programs never need these tables, so each loads on first use. This is CommonJS because only `require` is both
// synchronous and followed by bundlers. The build copies it as it is.
exports.loadIconv = () => require('iconv-lite');
exports.loadCharsetAliases = () => require('libmime/lib/charsets');
exports.loadMediaTypes = () => require('libmime/lib/mimetypes');

const uses = require('./uses.cjs');

uses(require('mimetree'), require('mimetree/mail'), require('mimetree/http'), require('mimetree/node'));

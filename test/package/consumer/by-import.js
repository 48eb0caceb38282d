import * as mime from 'mimetree';
import * as http from 'mimetree/http';
import * as mail from 'mimetree/mail';
import * as node from 'mimetree/node';
import uses from './uses.cjs';

uses(mime, mail, http, node);

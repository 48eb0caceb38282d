import { MimeError, receiveForm } from 'mimetree';

export async function handler(event) {
  try {
    const { fields, files } = await receiveForm(event, {
      files: { report: { accept: '.csv, .pdf', required: true } },
    });
    const { name, size } = files.report;
    return { statusCode: 200, body: JSON.stringify({ title: fields.title, name, size }) };
  } catch (error) {
    if (!(error instanceof MimeError)) throw error;
    return { statusCode: error.status, body: error.message };
  }
}

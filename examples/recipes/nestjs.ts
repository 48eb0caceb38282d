import { Controller, Module, Post, Req } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Request } from 'express';
import { receiveForm } from 'mimetree';
import { toFolder } from 'mimetree/node';

@Controller('profile')
class ProfileController {
  @Post()
  async update(@Req() request: Request) {
    const { fields, files } = await receiveForm(request, {
      files: { avatar: { accept: 'image/*', maxBytes: 1024 * 1024, required: true } },
      destination: toFolder('uploads'),
    });
    return { name: fields.name, path: files.avatar.path };
  }
}

@Module({ controllers: [ProfileController] })
class AppModule {}

const app = await NestFactory.create(AppModule);
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');

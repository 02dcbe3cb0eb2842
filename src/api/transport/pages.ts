import { join } from 'node:path';
import express, { type RequestHandler, Router } from 'express';

/** The dashboard, GraphiQL and their assets, from the folder that the build wrote them to. */
export function pages(folder: string): Router {
  const page =
    (file: string): RequestHandler =>
    (_request, response, next) => {
      // With `root`, a dot in the folder's own path does not count as a hidden file.
      response.sendFile(file, { root: folder }, (error) => {
        if (error && !response.headersSent) next();
      });
    };
  return Router({ strict: true })
    .get('/', page('index.html'))
    .get('/graphiql', page('graphiql.html'))
    .get('/graphiql/', (request, response) => response.redirect(request.url.replace(/^[^?]*/, '../graphiql')))
    .use('/assets', express.static(join(folder, 'assets'), { index: false, redirect: false }));
}

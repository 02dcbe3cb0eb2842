// Code that was compiled in memory has no file. This leads its stack frames back to the sources.
import { SourceMap, type SourceMapPayload } from 'node:module';
import { resolve } from 'node:path';

const compiled = new Map<string, { readonly map: SourceMap; readonly folder: string }>();

/** Gives the name that the code must have in its URL. The map's paths start from `folder`. */
export function registerSourceMap(json: string, folder: string): string {
  const name = `compiled-${compiled.size}`;
  compiled.set(name, { map: new SourceMap(JSON.parse(json) as SourceMapPayload), folder });
  return name;
}

/** The file and line of the innermost frame of an error that lies in such code. */
export function sourceOf(error: unknown): string | undefined {
  const stack = error instanceof Error ? error.stack : undefined;
  const [, name = '', line, column] = /^\s+at .*\b(compiled-\d+)\S*:(\d+):(\d+)/m.exec(stack ?? '') ?? [];
  const code = compiled.get(name);
  const entry = code?.map.findEntry(Number(line) - 1, Number(column) - 1);
  if (!code || !entry || !('originalSource' in entry)) return undefined;
  return `${resolve(code.folder, entry.originalSource)}:${entry.originalLine + 1}`;
}

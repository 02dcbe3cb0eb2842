import { open } from 'node:fs/promises';

/** Makes a file's contents, or the names in a folder, survive a loss of power. Windows cannot do this by path. */
export async function flushToDisk(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const file = await open(path, 'r');
  await file.sync().finally(() => file.close());
}

import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

export function hasTerminal(): boolean {
  return process.stdin.isTTY;
}

/** Reads a line from the terminal. The end of input gives an empty one, and Ctrl-C throws the signal's reason. */
export async function ask(question: string, signal: AbortSignal, { hidden = false } = {}): Promise<string> {
  signal.throwIfAborted();
  // As a terminal, readline does the echoing itself, and its output goes nowhere.
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: nowhere, terminal: hidden, signal });
  reader.on('SIGINT', () => process.emit('SIGINT', 'SIGINT'));
  process.stderr.write(question);
  const answer = await new Promise<string>((resolve) => {
    reader.once('line', resolve).once('close', () => resolve(''));
  });
  reader.close();
  if (hidden || signal.aborted) process.stderr.write('\n');
  signal.throwIfAborted();
  return answer;
}

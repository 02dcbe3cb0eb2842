// Loads a user's network from its folder. That runs the folder's code, so the path must come from the user.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as sdk from '../sdk/index.js';
import { describeNetwork, type Network } from '../sdk/network.js';
import { messageOf, UserError } from '../support/errors.js';
import { registerSourceMap, sourceOf } from '../support/source-maps.js';
import { type Bundle, bundle, moduleUrlOf, SDK_URL } from './bundle.js';
import { checkNetwork } from './check-network.js';
import { explained } from './faults.js';
import { fingerprintOf } from './fingerprint.js';
import { withStrictArguments } from './strict-arguments.js';

const ENTRIES = ['network.ts', 'network.js'];

function entryOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return realpathSync(path);
  const entry = ENTRIES.map((name) => join(path, name)).find(existsSync);
  if (entry !== undefined) return realpathSync(entry);
  throw new UserError(`${path} has no network.ts: name the folder that \`loomdex init\` wrote.`);
}

async function run({ code, sourceMap }: Bundle, entry: string): Promise<{ default?: unknown }> {
  const name = registerSourceMap(sourceMap, dirname(entry));
  try {
    // The comment keeps the whole module's text out of stack traces.
    return (await import(moduleUrlOf(`${code}\n//# sourceURL=${name}`, name))) as { default?: unknown };
  } catch (error) {
    const message = messageOf(error)
      .replace(SDK_URL, 'loomdex')
      .replace(/data:text\/javascript[^\s'"]*/g, entry);
    // Node does not say which file has the import, and it need not be the entry.
    const isUnknownImport = message.includes("'loomdex' does not provide an export");
    const place = isUnknownImport ? dirname(entry) : (sourceOf(error) ?? entry);
    const step = isUnknownImport
      ? `Find the file that imports it, and use one of ${Object.keys(sdk).join(', ')}.`
      : 'Fix that, and run this again.';
    throw new UserError(`Cannot load ${place}: ${message}. ${step}`, { cause: error });
  }
}

/** The checked network of a folder or a file. Its `revision` is the fingerprint of its code. */
export async function loadFolder(path: string): Promise<Network> {
  const entry = entryOf(path);
  const compiled = await bundle(entry);
  const { default: exported } = await run(compiled, entry);
  if (exported === undefined)
    throw new UserError(`${entry} exports no network: end it with \`export default defineNetwork({ … })\`.`);
  const network = await explained(`${entry} is wrong`, () => checkNetwork(exported));
  const revision = fingerprintOf(compiled.code, dirname(entry), describeNetwork(network));
  return { ...network, handlers: network.handlers.map(withStrictArguments), revision };
}

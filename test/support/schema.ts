import { schemaOf } from '../../src/api/schema/schema.js';
import { extensionOf, loadNetwork } from '../../src/cli/network.js';
import { Model } from '../../src/model/model.js';
import { describeNetwork } from '../../src/sdk/network.js';

export async function apiOf(name: string) {
  const network = describeNetwork(await loadNetwork(name));
  const model = Model.for(network);
  return { model, schema: schemaOf(model, await extensionOf(network)) };
}

/** Powerloom's, which most tests of the API use. */
export const { model: MODEL, schema: SCHEMA } = await apiOf('powerloom');

// Which page is shown, and its title.
import { parseNodeId } from '../rules/node-id.js';
import { capitalised } from '../rules/words.js';
import { addressWith, chosen } from './address.js';
import { ask } from './data/client.js';
import { has, network } from './data/network.js';
import type { NodeName } from './data/nodes.js';
import { byId, update } from './dom.js';
import { many, nodeTitle, one } from './format.js';

const NAME = 'query Name($node: ID!) { node(id: $node) { id name } }';

/** The id of the node in the page's address. Null if what stands there cannot be one on this network. */
export function chosenNode(): string | null | undefined {
  const text = chosen('node')?.trim();
  if (!text) return undefined;
  const id = parseNodeId(text);
  return typeof id === (has('Node.number') ? 'number' : 'string') ? String(id) : null;
}

function show(page: 'network' | 'node' | 'no-node', title: string): void {
  byId('content').dataset.page = page;
  update(byId('title'), title);
  document.title = `${title} · loomdex`;
}

const showNoNode = (): void => show('no-node', `No such ${one('node')} has been indexed`);

export function showBackLink(): void {
  const back = byId('back');
  back.hidden = chosenNode() === undefined;
  back.setAttribute('href', addressWith({ node: null, epoch: null }));
  update(back, `← All ${many('node')}`);
}

/** At once, before anything is read. */
export function showHeading(): void {
  const node = chosenNode();
  if (node === undefined) show('network', `${capitalised(many('node'))} of ${network.title}`);
  else if (node === null) showNoNode();
  else show('node', nodeTitle({ id: node, name: null }));
}

/** Adds the node's name, or says that there is no such node. Tells whether it went well. */
export async function loadHeading(): Promise<boolean> {
  const id = chosenNode();
  if (!id) return true;
  const answer = await ask<{ node: NodeName | null }>(NAME, { node: id }).catch(() => undefined);
  if (answer && id === chosenNode()) {
    if (answer.node) show('node', nodeTitle(answer.node));
    else showNoNode();
  }
  return answer !== undefined;
}

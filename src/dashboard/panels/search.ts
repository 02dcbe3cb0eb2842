// Finds a node by its number, its name, or any address that belongs to it.
import { causeOf } from '../data/client.js';
import { fieldsOf, has } from '../data/network.js';
import type { NodeName } from '../data/nodes.js';
import { AFTER, askAll, paged } from '../data/paging.js';
import { byId, html, update } from '../dom.js';
import { figure, one } from '../format.js';
import { nodeLink, quiet } from './parts.js';

const MOST_MATCHES = 8;
/** Fewer digits than this would be found in most addresses. */
const PART_OF_ADDRESS = /^(0x[0-9a-f]+|[0-9a-f]{4,})$/;

interface Entry extends NodeName {
  readonly addresses: readonly string[];
}

async function readEntries(): Promise<Entry[]> {
  const fields = fieldsOf('Node', 'owner', 'validatorAddress', 'payoutAddress');
  const [nodes, signers] = await Promise.all([
    askAll<NodeName & Record<string, string | null>>(
      `query Names(${AFTER}) { nodes(${paged()}) { id name ${fields} } }`,
      {},
    ),
    askAll<{ id: string; node: { id: string } }>(
      `query Keys(${AFTER}) { signers(${paged('node_not: null')}) { id node { id } } }`,
      {},
    ),
  ]);
  return nodes.map(({ id, name, ...own }) => {
    const keys = signers.filter(({ node }) => node.id === id).map((signer) => signer.id);
    return {
      id,
      name,
      addresses: [id, ...Object.values(own), ...keys].filter(
        (text): text is string => text?.startsWith('0x') ?? false,
      ),
    };
  });
}

/** Without case or accents. */
const plain = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().trim();

/** The best matches first. */
function matching(entries: readonly Entry[], text: string): Entry[] {
  const tests: ((entry: Entry) => boolean)[] = [
    ({ id, name }) => id === text.replace(/^#/, '') || plain(name ?? '') === text,
    ({ id, name }) => plain(name ?? `${one('node')} ${id}`).includes(text),
    ({ id }) => /^\d+$/.test(id) && id.startsWith(text),
    ({ addresses }) => PART_OF_ADDRESS.test(text) && addresses.some((address) => address.includes(text)),
  ];
  return [...new Set(tests.flatMap((test) => entries.filter(test)))];
}

export function startSearch(): void {
  const [input, list] = [byId('search-text') as HTMLInputElement, byId('matches')];
  input.ariaLabel = `Find your ${one('node')}`;
  input.placeholder = `Search by ${has('Node.number') ? 'number, ' : ''}name or address`;
  let entries: Promise<Entry[]> | undefined;

  async function show(): Promise<void> {
    try {
      const all = await (entries ??= readEntries());
      const text = plain(input.value);
      const found = text ? matching(all, text) : [];
      const rest = found.length - MOST_MATCHES;
      update(
        list,
        ...found.slice(0, MOST_MATCHES).map((entry) => nodeLink(entry)),
        rest > 0 && quiet(`${figure(rest)} more. Type more of it.`),
        text && found.length === 0 && quiet(`No ${one('node')} matches.`),
      );
    } catch (error) {
      entries = undefined;
      update(list, html('p', { class: 'quiet' }, `Not loaded. ${causeOf(error)}`));
    }
  }

  input.addEventListener('focus', () => {
    entries = undefined;
    void show();
  });
  input.addEventListener('input', () => void show());
  // Safari gives a clicked link no focus, and the list would close before the click arrived.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  list.addEventListener('click', () => {
    input.value = '';
    input.blur();
  });
  byId('search').addEventListener('submit', (event) => {
    event.preventDefault();
    void show().then(() => list.querySelector('a')?.click());
  });
}

import { ask, ENDPOINT, openSocket } from '../data/client.js';
import { learnNetwork, network } from '../data/network.js';
import { toolbarWithDownload } from './download.js';
import { examplesOf } from './examples.js';

const TABS_KEY = 'graphiql:tabState';
const QUERY_KEY = 'graphiql:query';
const VARIABLES_KEY = 'graphiql:variables';
const EXAMPLES_KEY = 'loomdex:examples';
const RETRY_MS = 5000;

const stored = (key: string): unknown => JSON.parse(localStorage.getItem(key) ?? 'null');

/**
 * In place of `defaultTabs`, whose first tab a link's query would overwrite. Beside stored tabs it gets its own.
 * When another network is served at this address, its examples replace those that the visitor has not edited.
 */
function storeExamples(examples: Readonly<Record<string, string>>): void {
  const [queries, former] = [Object.values(examples), (stored(EXAMPLES_KEY) ?? []) as string[]];
  if (queries.join() === former.join()) return;
  const blank = { variables: null, headers: null, response: null };
  const tabs = Object.entries(examples).map(([title, query]) => {
    return { ...blank, id: `${title}-${Date.now()}`, title, operationName: title, query };
  });
  const own = (stored(TABS_KEY) as { tabs: { query: string }[] } | null)?.tabs.filter(
    ({ query }) => ![...former, ...queries].includes(query),
  );
  localStorage.setItem(TABS_KEY, JSON.stringify({ activeTabIndex: 0, tabs: [...tabs, ...(own ?? [])] }));
  localStorage.setItem(QUERY_KEY, queries[0] ?? '');
  localStorage.removeItem(VARIABLES_KEY);
  localStorage.setItem(EXAMPLES_KEY, JSON.stringify(queries));
}

function linkedTab(): { query?: string; variables?: string } {
  const link = new URLSearchParams(location.search);
  const query = link.get('query');
  return query ? { query, variables: link.get('variables') ?? '' } : {};
}

/** An empty database cannot say yet which chain it will hold, so this asks until it can. */
async function markIfSimulated(): Promise<void> {
  const answer = await ask<{ network: { isSimulated: boolean } }>('{ network { isSimulated } }').catch(
    () => null,
  );
  if (!answer) setTimeout(() => void markIfSimulated(), RETRY_MS);
  else document.getElementById('simulated')?.toggleAttribute('hidden', !answer.network.isSimulated);
}

// An empty database cannot name its network yet. The editor opens all the same, and a later visit gets the examples.
await learnNetwork()
  .then(() => storeExamples(examplesOf(network)))
  .catch(() => undefined);
const props = {
  fetcher: GraphiQL.createFetcher({
    url: ENDPOINT,
    wsClient: openSocket(),
    enableIncrementalDelivery: false,
  }),
  plugins: [GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false })],
  ...linkedTab(),
};
ReactDOM.createRoot(document.getElementById('graphiql')).render(
  React.createElement(GraphiQL, props, toolbarWithDownload()),
);
void markIfSimulated();

import { ask, ENDPOINT, openSocket } from '../data/client.js';
import { toolbarWithDownload } from './download.js';
import { EXAMPLES } from './examples.js';

const TABS_KEY = 'graphiql:tabState';
const QUERY_KEY = 'graphiql:query';
const RETRY_MS = 5000;

/** In place of `defaultTabs`, whose first tab a link's query would overwrite. Beside stored tabs it gets its own. */
function storeExamples(): void {
  if (localStorage.getItem(TABS_KEY)) return;
  const blank = { variables: null, headers: null, response: null };
  const tabs = Object.entries(EXAMPLES).map(([title, query]) => {
    return { ...blank, id: title, title, operationName: title, query };
  });
  localStorage.setItem(TABS_KEY, JSON.stringify({ activeTabIndex: 0, tabs }));
  localStorage.setItem(QUERY_KEY, EXAMPLES.RecentDays);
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

storeExamples();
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

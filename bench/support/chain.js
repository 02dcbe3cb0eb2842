import { MAINNET_DENSITY, Scenario } from '../../dist/src/networks/powerloom/demo/scenario.js';
import { serveChain } from '../../dist/src/simulator/rpc/server.js';

const [days, latency] = process.argv.slice(2).map(Number);
const { chain } = new Scenario({ ...MAINNET_DENSITY, days });
console.log((await serveChain(chain, { latency })).url);

// Which cards the two pages have, in order. A card that the network's schema has no fields for is never made.
import { activityChart, missesChart } from './charts/activity.js';
import { latencyChart } from './charts/latency.js';
import { missedChart } from './charts/missed.js';
import {
  completionChart,
  epochsChart,
  missedDutiesChart,
  rewardsChart,
  submissionsChart,
} from './charts/trends.js';
import { has, hasWorkShares, network } from './data/network.js';
import { byId } from './dom.js';
import { one } from './format.js';
import { commissionChart, earningsChart, ownMissesChart, stakeChart, workChart } from './node/charts.js';
import { missesCard, stripCard } from './node/duties.js';
import { incomeCard } from './node/income.js';
import { changesCard, detailsCard, keysCard, payoutsCard, unbondingsCard } from './node/records.js';
import { nodeTotalsCard, standingCard } from './node/standing.js';
import { alertsCard } from './panels/alerts.js';
import type { Card } from './panels/card.js';
import { chartCard } from './panels/chart-card.js';
import { epochsCard, validatorSetsCard } from './panels/epochs.js';
import { nodesCard } from './panels/nodes.js';
import { totalsCard } from './panels/totals.js';
import { hasValidatorSets } from './profile.js';

const hasDuties = (): boolean => network.hasDuties;

function place(id: string, wanted: readonly (Card | false)[]): Card[] {
  const cards = wanted.filter((card) => card !== false);
  byId(id).append(...cards.map(({ element }) => element));
  return cards;
}

export function networkPage(): Card[] {
  return place('overview', [
    totalsCard(),
    hasValidatorSets(network) && validatorSetsCard(),
    one('epoch') !== one('day') && chartCard(epochsChart()),
    chartCard(submissionsChart(), () => hasWorkShares() || one('epoch') === one('day')),
    has('Day.completionRate') && chartCard(completionChart()),
    !has('Day.missedEpochCount') && chartCard(missedDutiesChart(), hasDuties),
    has('Day.earned') && !has('NodeRewards.outstanding') && chartCard(rewardsChart()),
    nodesCard(),
    chartCard(activityChart(), hasWorkShares),
    chartCard(missesChart(), hasDuties),
    has('Day.latency') && chartCard(latencyChart()),
    has('Day.missedEpochCount') && chartCard(missedChart()),
    epochsCard(),
    alertsCard('alerts'),
  ]);
}

export function nodePage(): Card[] {
  return [
    ...place('node-now', [standingCard(), stripCard()]),
    ...place('node-days', [
      nodeTotalsCard(),
      incomeCard(),
      has('Day.earned') && chartCard(earningsChart()),
      chartCard(stakeChart()),
      has('NodeSnapshot.commissionBps') && chartCard(commissionChart()),
      chartCard(workChart(), hasWorkShares),
      chartCard(ownMissesChart(), hasDuties),
      missesCard(),
      alertsCard('node-alerts'),
      detailsCard(),
      unbondingsCard(),
      keysCard(),
      changesCard(),
      payoutsCard(),
    ]),
  ];
}

import { TicketBroker } from '../../abi/livepeer/ticket-broker.js';
import { cutOf } from './delegate.js';
import { orchestratorOf } from './orchestrators.js';
import { handler } from './schema.js';

/** It comes just before its WinningTicketRedeemed, and is absent if the ticket paid nothing. */
export const onWinningTicketTransfer = handler(
  TicketBroker,
  'WinningTicketTransfer',
  ({ args }, { state }) => {
    state.ticketAmount = args.amount;
  },
  { isActivity: true },
);

export const onWinningTicketRedeemed = handler(
  TicketBroker,
  'WinningTicketRedeemed',
  async ({ args: { sender: gateway, recipient: node, faceValue }, log }, store) => {
    const { state, entities } = store;
    const { round: day, ticketAmount: amount } = state;
    state.ticketAmount = 0n;
    const { lastRewardRound, roundFeeShare, feeShare } = await orchestratorOf(store, node, log);
    const share = lastRewardRound === day ? roundFeeShare : feeShare;
    const commission = share === null ? null : amount - cutOf(amount, share);
    entities.Ticket.add({ node, gateway, faceValue, amount, commission });

    const id = `${day}-${node}`;
    const sum = entities.RoundFee.get(id) ?? { ticketCount: 0, amount: 0n, commission: 0n };
    entities.RoundFee.set(id, {
      ...{ node, day, ticketCount: sum.ticketCount + 1, amount: sum.amount + amount },
      commission: commission === null || sum.commission === null ? null : sum.commission + commission,
    });
  },
  { isActivity: true },
);

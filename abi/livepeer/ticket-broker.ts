import type { Contract } from '../../src/sdk/contract.js';

/** A ticket's fees are the `amount` that was transferred, which can be less than its face value. */
export const TicketBroker = {
  name: 'ticketBroker',
  events: {
    WinningTicketTransfer: 'address indexed sender, address indexed recipient, uint256 amount',
    WinningTicketRedeemed:
      'address indexed sender, address indexed recipient, uint256 faceValue, uint256 winProb, uint256 senderNonce, uint256 recipientRand, bytes auxData',
  },
  views: {},
} as const satisfies Contract;

/** Powerloom mainnet's contracts. The other two are found by asking ProtocolState. */
export const MAINNET = {
  protocolState: '0x1d0e010ff11b781ca1de34bd25a0037203e25e2a',
  dataMarket: '0x26c44e5cceb7fe69cffc933838cf40286b2dc01a',
} as const;

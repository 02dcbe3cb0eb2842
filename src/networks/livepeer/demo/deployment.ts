/** Mainnet's addresses, so that indexing the simulated chain takes no settings. */
export const ADDRESSES = {
  bondingManager: '0x35bcf3c30594191d53231e4ff333e8a770453e40',
  roundsManager: '0xdd6f56dcc28d3f5f27084381fe8df634985cc39f',
  ticketBroker: '0xa8bb618b1520e284046f3dfc448851a1ff26e41b',
  controller: '0xd8e8328501e9645d16cf49539efc04f734606ee4',
} as const;

export const TREASURY = `0x${'07'.repeat(20)}`;

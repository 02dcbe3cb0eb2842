import type { Contract } from '../../src/sdk/contract.js';

export const KeyRegistry = {
  name: 'keyRegistry',
  events: {},
  views: {
    getKeysAt: '(uint48 time) view returns ((address operator, (uint8 tag, bytes payload)[] keys)[])',
  },
} as const satisfies Contract;

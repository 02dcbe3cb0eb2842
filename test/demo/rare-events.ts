/** Events of the ABI that only the contracts' administrators cause. The tests of alerts and turns emit them. */
export const RARE_EVENTS = ['Upgraded', 'ValidatorPriorityCountUpdated'];

/** An epoch with no batch this many seconds of chain time after its release is missed. */
export const MISSED_AFTER_SECONDS = 600;

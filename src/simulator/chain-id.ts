/** The id of every simulated chain. No real chain has it, so simulated data can never pass for real. */
export const DEMO_CHAIN_ID = 78_690_001;

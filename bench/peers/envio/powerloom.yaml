name: peer-envio
schema: powerloom.graphql
handlers: powerloom
address_format: lowercase
rollback_on_reorg: false
storage:
  postgres:
    column_name_format: snake_case
chains:
  - id: ${CHAIN_ID}
    start_block: ${FROM_BLOCK}
    end_block: ${TO_BLOCK}
    rpc:
      - url: ${RPC_URL}
        for: sync
        initial_block_interval: 2000
        interval_ceiling: 2000
    contracts:
      - name: Market
        address: '0x26c44e5CcEB7Fe69Cffc933838CF40286b2dc01a'
        events:
          - event: DayStartedEvent(uint256 dayId, uint256 timestamp)
      - name: Assigner
        address: '0xA8e91B4dCa2f8B3Caab45EE50b6076200d0f97AE'
        events:
          - event: PrioritiesAssigned(address indexed dataMarket, uint256 indexed epochId, uint256 seed, uint256 timestamp, uint256 validatorCount)
      - name: Protocol
        address: '0x1d0e010Ff11b781CA1dE34BD25a0037203e25E2a'
        events:
          - event: EpochReleased(address indexed dataMarketAddress, uint256 indexed epochId, uint256 begin, uint256 end, uint256 timestamp)
          - event: SnapshotBatchSubmitted(address indexed dataMarketAddress, string batchCid, uint256 indexed epochId, uint256 timestamp)
          - event: BatchSubmissionsCompleted(address indexed dataMarketAddress, uint256 indexed epochId, uint256 timestamp)

name: peer-envio
schema: polygon.graphql
handlers: polygon
address_format: lowercase
rollback_on_reorg: false
chains:
  - id: ${CHAIN_ID}
    start_block: ${FROM_BLOCK}
    end_block: ${TO_BLOCK}
    rpc:
      - url: ${RPC_URL}
        for: sync
        initial_block_interval: 10000
        interval_ceiling: 10000
    contracts:
      - name: RootChain
        address: '0x86E4Dc95c7FBdBf52e33D563BbDB00823894C287'
        events:
          - event: NewHeaderBlock(address indexed proposer, uint256 indexed headerBlockId, uint256 indexed reward, uint256 start, uint256 end, bytes32 root)

// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

// Stand-ins for Powerloom's contracts: the same events and views, open to any caller.

abstract contract RawLogs {
    function emitRaw(bytes32[] memory topics, bytes memory data) external {
        assembly {
            let start := add(data, 32)
            let size := mload(data)
            let t := add(topics, 32)
            switch mload(topics)
            case 0 { log0(start, size) }
            case 1 { log1(start, size, mload(t)) }
            case 2 { log2(start, size, mload(t), mload(add(t, 32))) }
            case 3 { log3(start, size, mload(t), mload(add(t, 32)), mload(add(t, 64))) }
            case 4 { log4(start, size, mload(t), mload(add(t, 32)), mload(add(t, 64)), mload(add(t, 96))) }
            default { revert(0, 0) }
        }
    }
}

contract DataMarket is RawLogs {
    event DayStartedEvent(uint256 dayId, uint256 timestamp);

    // On Nitro this is a block of the parent chain, far past the head of the chain itself.
    uint256 public constant deploymentBlockNumber = 24_521_654;

    function startDay(uint256 day) external {
        emit DayStartedEvent(day, block.timestamp);
    }
}

contract ValidatorPriorityAssigner is RawLogs {
    event PrioritiesAssigned(
        address indexed dataMarket, uint256 indexed epochId, uint256 seed, uint256 timestamp, uint256 validatorCount
    );

    function assign(address market, uint256 epoch, uint256 seed, uint256 validatorCount) external {
        emit PrioritiesAssigned(market, epoch, seed, block.timestamp, validatorCount);
    }
}

contract ProtocolState is RawLogs {
    event DayStartedEvent(address indexed dataMarketAddress, uint256 dayId, uint256 timestamp);
    event EpochReleased(
        address indexed dataMarketAddress, uint256 indexed epochId, uint256 begin, uint256 end, uint256 timestamp
    );
    event SnapshotBatchSubmitted(
        address indexed dataMarketAddress, string batchCid, uint256 indexed epochId, uint256 timestamp
    );
    event BatchSubmissionsCompleted(address indexed dataMarketAddress, uint256 indexed epochId, uint256 timestamp);
    event RewardsClaimed(address indexed user, uint256 amount, uint256 timestamp);

    address public immutable validatorPriorityAssigner;
    address public immutable validatorState;

    constructor(address assigner, address validators) {
        validatorPriorityAssigner = assigner;
        validatorState = validators;
    }

    function startDay(DataMarket market, uint256 day) external {
        market.startDay(day);
        emit DayStartedEvent(address(market), day, block.timestamp);
    }

    function release(address market, uint256 epoch) external {
        emit EpochReleased(market, epoch, epoch, epoch, block.timestamp);
    }

    function submit(address market, uint256 epoch, string calldata cid) external {
        emit SnapshotBatchSubmitted(market, cid, epoch, block.timestamp);
    }

    function complete(address market, uint256 epoch) external {
        emit BatchSubmissionsCompleted(market, epoch, block.timestamp);
    }

    function claimRewards(address user, uint256 amount) external {
        emit RewardsClaimed(user, amount, block.timestamp);
    }
}

contract ValidatorState is RawLogs {
    event NodeMinted(address indexed to, uint256 nodeId);
    event ValidatorAddressChanged(uint256 nodeId, address oldValidator, address newValidator);
    event AuthorizedSignerAdded(uint256 indexed nodeId, address indexed signer);
    event AuthorizedSignerRemoved(uint256 indexed nodeId, address indexed signer);
    event NodeBurned(address indexed from, uint256 nodeId);
    event ConfigurationUpdated(string paramName, uint256 newValue);
    event ValidatorTokensClaimed(address indexed claimer, uint256 nodeId, uint256 amount);

    struct Node {
        address validatorAddress;
        string libP2pAddress;
        uint256 nodePrice;
        uint256 mintedOn;
        uint256 burnedOn;
        uint256 lastUpdated;
        bool active;
        bool claimedTokens;
    }

    uint256 public validatorTokenClaimCooldown = 7 days;
    uint256 public nodePrice = 100_000 ether;
    mapping(uint256 => Node) public nodeInfo;
    mapping(uint256 => address) public nodeIdToOwner;
    mapping(address => uint256) public signerToNodeId;
    mapping(uint256 => address[]) private signers;
    uint256[] private minted;

    function mint(uint256 node, address owner) external {
        minted.push(node);
        nodeIdToOwner[node] = owner;
        nodeInfo[node].nodePrice = nodePrice;
        nodeInfo[node].mintedOn = block.timestamp;
        nodeInfo[node].lastUpdated = block.timestamp;
        emit NodeMinted(owner, node);
    }

    function setValidator(uint256 node, address validator) external {
        nodeInfo[node].validatorAddress = validator;
        nodeInfo[node].active = true;
        nodeInfo[node].lastUpdated = block.timestamp;
        // The new address twice, as the real contract is thought to emit it.
        emit ValidatorAddressChanged(node, validator, validator);
    }

    function addSigner(uint256 node, address signer) external {
        signers[node].push(signer);
        signerToNodeId[signer] = node;
        emit AuthorizedSignerAdded(node, signer);
    }

    function placeSigner(uint256 node, address signer) external {
        signerToNodeId[signer] = node;
    }

    function removeSigner(uint256 node, address signer) external {
        address[] storage keys = signers[node];
        for (uint256 i = keys.length; i > 0; i--) {
            if (keys[i - 1] != signer) continue;
            keys[i - 1] = keys[keys.length - 1];
            keys.pop();
        }
        if (signerToNodeId[signer] == node) delete signerToNodeId[signer];
        emit AuthorizedSignerRemoved(node, signer);
    }

    function burn(uint256 node) external {
        nodeInfo[node].active = false;
        nodeInfo[node].burnedOn = block.timestamp;
        nodeInfo[node].lastUpdated = block.timestamp;
        emit NodeBurned(nodeIdToOwner[node], node);
    }

    function claim(uint256 node) external {
        nodeInfo[node].claimedTokens = true;
        emit ValidatorTokensClaimed(nodeIdToOwner[node], node, nodeInfo[node].nodePrice);
    }

    function setCooldown(uint256 cooldown) external {
        validatorTokenClaimCooldown = cooldown;
        emit ConfigurationUpdated("ValidatorTokenClaimCooldown", cooldown);
    }

    function setPrice(uint256 price) external {
        nodePrice = price;
        emit ConfigurationUpdated("NodePrice", price);
    }

    function getAuthorizedSigners(uint256 node) external view returns (address[] memory) {
        return signers[node];
    }

    function getActiveValidatorNodes() external view returns (uint256[] memory active) {
        active = new uint256[](minted.length);
        uint256 count;
        for (uint256 i; i < minted.length; i++) {
            if (nodeInfo[minted[i]].active) active[count++] = minted[i];
        }
        assembly { mstore(active, count) }
    }
}

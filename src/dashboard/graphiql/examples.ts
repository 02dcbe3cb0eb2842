/** The tabs of a first visit, by title. */
export const EXAMPLES = {
  RecentDays: `# How did the last week go?
#
# Press Ctrl-Enter or the play button to run a
# query, and Ctrl-Space to complete a name. The
# other tabs hold more examples; the buttons on
# the left open the schema's documentation and
# an explorer that builds queries.
query RecentDays {
  days(
    first: 7
    orderBy: number
    orderDirection: desc
    where: { isClosed: true }
  ) {
    number
    epochCount
    submitted
    due
    missed
  }
}
`,
  Rewards: `# Who does the work, and what has each node earned?
# Amounts are in wei. Give rewards and reliability a
# fromDay and a toDay to narrow them to a window.
query Rewards {
  nodes(orderBy: submitted, orderDirection: desc) {
    id
    name
    submitted
    reliability {
      uptime
    }
    rewards {
      amount
    }
  }
}
`,
  Missed: `# Who missed a duty in the latest epochs?
query Missed {
  epochs(first: 10, orderBy: number, orderDirection: desc) {
    number
    releasedAt
    day {
      number
    }
    duties(where: { status: MISSED }) {
      node {
        id
      }
    }
  }
}
`,
  Unbonding: `# Who is leaving, and when is their stake free?
# Times are Unix seconds; network.timestamp is "now".
query Unbonding {
  network {
    timestamp
  }
  nodes(where: { status_in: [UNBONDING, UNBONDED] }, orderBy: unbondingEndsAt) {
    id
    owner
    status
    stake
    unbondingEndsAt
    claimableAt
  }
}
`,
  Live: `# Watch submissions arrive, until you press the stop button.
subscription Live {
  submissionAdded {
    epochNumber
    transactionHash
    node {
      id
    }
  }
}
`,
};

# PostgreSQL, an indexer and the API, at http://127.0.0.1:4000.
# Put LOOMDEX_NETWORK, LOOMDEX_RPC_URL and POSTGRES_PASSWORD in .env, then run `docker compose up --detach`.
# A service sees only the variables that are named here; add any other setting to its environment.
name: loomdex

x-loomdex: &loomdex
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  depends_on:
    postgres:
      condition: service_healthy

# What more than one command reads. `docker compose exec indexer loomdex rewards` must agree with the API.
x-shared: &shared
  DATABASE_URL: postgresql://loomdex@postgres:5432/loomdex
  # Apart from the URL, so that it needs no escaping.
  PGPASSWORD: &password ${POSTGRES_PASSWORD:?put a long random one in .env}
  DATABASE_SCHEMA: ${DATABASE_SCHEMA:-}
  LOOMDEX_NETWORK: ${LOOMDEX_NETWORK:-}
  DAILY_POOL: ${DAILY_POOL:-}
  LOG_LEVEL: ${LOG_LEVEL:-}

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    stop_grace_period: 1m
    shm_size: 256mb
    command: [postgres, -c, shared_buffers=512MB, -c, max_wal_size=2GB, -c, random_page_cost=1.1]
    environment:
      POSTGRES_USER: loomdex
      POSTGRES_DB: loomdex
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=loomdex]
      interval: 5s
      start_period: 60s

  indexer:
    <<: *loomdex
    command: [index]
    environment:
      <<: *shared
      LOOMDEX_RPC_URL: ${LOOMDEX_RPC_URL:-}
      POWERLOOM_RPC_URL: ${POWERLOOM_RPC_URL:-}
      LOOMDEX_RPC_HEADERS: ${LOOMDEX_RPC_HEADERS:-}
      LOOMDEX_OTHER_RPC_URL: ${LOOMDEX_OTHER_RPC_URL:-}
      LOOMDEX_CONTRACTS: ${LOOMDEX_CONTRACTS:-}
      LOOMDEX_SINCE: ${LOOMDEX_SINCE:-}
      CHAIN_ID: ${CHAIN_ID:-}
      PROTOCOL_STATE_CONTRACT: ${PROTOCOL_STATE_CONTRACT:-}
      DATA_MARKET_CONTRACT: ${DATA_MARKET_CONTRACT:-}
      VALIDATOR_STATE_CONTRACT: ${VALIDATOR_STATE_CONTRACT:-}
      DISCOVERY_FROM_BLOCK: ${DISCOVERY_FROM_BLOCK:-}
      RPC_REQUESTS_PER_SECOND: ${RPC_REQUESTS_PER_SECOND:-}
      RPC_TIMEOUT: ${RPC_TIMEOUT:-}
      FINALITY_BLOCKS: ${FINALITY_BLOCKS:-}
      WEBHOOK_URL: ${WEBHOOK_URL:-}
      WEBHOOK_SLACK_URL: ${WEBHOOK_SLACK_URL:-}
      WEBHOOK_DISCORD_URL: ${WEBHOOK_DISCORD_URL:-}
      WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
      WEBHOOK_EVENTS: ${WEBHOOK_EVENTS:-}
      WEBHOOK_TIMEOUT: ${WEBHOOK_TIMEOUT:-}
      WEBHOOK_MAX_AGE: ${WEBHOOK_MAX_AGE:-}
    volumes:
      - files:/data
    healthcheck:
      # An indexer has no port. It is well while the database shows that the chain was heard from.
      test: [CMD-SHELL, 'loomdex status --json | grep -Eq ''"state": "(live|catching-up)"''']
      interval: 30s
      timeout: 15s
      start_period: 60s

  # Its health check is the image's own.
  api:
    <<: *loomdex
    command: [serve]
    environment:
      <<: *shared
      LOOMDEX_CORS_ORIGINS: ${LOOMDEX_CORS_ORIGINS:-}
      LOOMDEX_TRUSTED_PROXIES: ${LOOMDEX_TRUSTED_PROXIES:-}
      LOOMDEX_RATE_LIMIT: ${LOOMDEX_RATE_LIMIT:-}
    ports:
      - ${HOST:-127.0.0.1}:${PORT:-4000}:4000

volumes:
  postgres:
  files:

# A three-node JetStream cluster, two coordinators and four agents. This starts it all and runs a round:
#
#   docker compose -f deploy/compose.yaml run --rm analyst
#
# Every key is generated on first start, into the volume of the service that owns it.
x-locked-down: &locked-down
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-after-setup: &after-setup
  setup: { condition: service_completed_successfully }

x-broker: &broker
  <<: *locked-down
  image: ${NOISEBID_NATS_IMAGE:-nats:2.14}
  command: ["--config", "/data/nats.conf"]
  user: "1000:1000"
  restart: unless-stopped
  depends_on: *after-setup

x-noisebid: &noisebid
  <<: *locked-down
  image: ${NOISEBID_IMAGE:-noisebid:local}
  pull_policy: never
  init: true
  networks: [market]

x-coordinator: &coordinator
  <<: *noisebid
  restart: unless-stopped
  depends_on: [nats-1, nats-2, nats-3]

x-agent: &agent
  <<: *noisebid
  command: ["provider", "run"]
  healthcheck: { disable: true }
  restart: unless-stopped
  depends_on: *after-setup

services:
  setup:
    image: ${NOISEBID_IMAGE:-noisebid:local}
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        BUILD_IMAGE: ${NOISEBID_BUILD_IMAGE:-node:24-alpine}
        NODE_IMAGE: ${NOISEBID_NODE_IMAGE:-node:24-alpine}
    entrypoint: ["node", "/app/dist/deploy/set-up-stack.js"]
    # New volumes belong to root, until this hands them over.
    user: "0:0"
    network_mode: none
    healthcheck: { disable: true }
    volumes:
      - nats-1:/stack/nats-1
      - nats-2:/stack/nats-2
      - nats-3:/stack/nats-3
      - coordinator-1:/stack/coordinator-1
      - coordinator-2:/stack/coordinator-2
      - agent-1:/stack/agent-1
      - agent-2:/stack/agent-2
      - agent-3:/stack/agent-3
      - agent-4:/stack/agent-4
      - analyst:/stack/analyst
      - operator:/stack/operator

  nats-1:
    <<: *broker
    volumes: ["nats-1:/data"]
    ports: ["127.0.0.1:${NOISEBID_PORT_1:-4222}:4222"]
    networks: { market: {}, routes: { aliases: [route-1] } }
  nats-2:
    <<: *broker
    volumes: ["nats-2:/data"]
    ports: ["127.0.0.1:${NOISEBID_PORT_2:-4223}:4222"]
    networks: { market: {}, routes: { aliases: [route-2] } }
  nats-3:
    <<: *broker
    volumes: ["nats-3:/data"]
    ports: ["127.0.0.1:${NOISEBID_PORT_3:-4224}:4222"]
    networks: { market: {}, routes: { aliases: [route-3] } }

  coordinator-1: { <<: *coordinator, volumes: ["coordinator-1:/data:ro"] }
  coordinator-2: { <<: *coordinator, volumes: ["coordinator-2:/data:ro"] }

  agent-1: { <<: *agent, volumes: ["agent-1:/data"] }
  agent-2: { <<: *agent, volumes: ["agent-2:/data"] }
  agent-3: { <<: *agent, volumes: ["agent-3:/data"] }
  agent-4: { <<: *agent, volumes: ["agent-4:/data"] }

  enrol:
    <<: *noisebid
    entrypoint: ["node", "/app/dist/deploy/enrol-stack.js"]
    healthcheck: { disable: true }
    volumes: ["operator:/data:ro"]
    depends_on:
      coordinator-1: { condition: service_healthy }
      coordinator-2: { condition: service_healthy }

  # These two are the noisebid command with a key: `run --rm operator ledger`, `run --rm analyst round list`.
  analyst:
    <<: *noisebid
    profiles: [commands]
    command: round open --column weight --bounds 30,170 --population-variance 400 --margin 1 --budget 500 --watch
    environment: { NOISEBID_KEY: /data/analyst.key }
    healthcheck: { disable: true }
    volumes: ["analyst:/data"]
    depends_on:
      enrol: { condition: service_completed_successfully }
      agent-1: { condition: service_started }
      agent-2: { condition: service_started }
      agent-3: { condition: service_started }
      agent-4: { condition: service_started }
  operator:
    <<: *noisebid
    profiles: [commands]
    command: ["members"]
    healthcheck: { disable: true }
    volumes: ["operator:/data:ro"]

networks:
  market:
  routes: { internal: true }

volumes:
  nats-1:
  nats-2:
  nats-3:
  coordinator-1:
  coordinator-2:
  agent-1:
  agent-2:
  agent-3:
  agent-4:
  analyst:
  operator:

services:
  app:
    build: .
    ports:
      - "${MDAPP_PUBLISH:-8050}:8050"
    environment:
      MDAPP_CACHE: redis://redis:6379
      MDAPP_PASSWORD: ${MDAPP_PASSWORD:-}
      MDAPP_PREFIX: ${MDAPP_PREFIX:-/}
      MDAPP_EMBED_FROM: ${MDAPP_EMBED_FROM:-}
      MDAPP_SCHEDULER: ${MDAPP_SCHEDULER:-}
      MDAPP_LESSONS: /lessons
      MDAPP_MOLECULE_DIR: /molecules
    # The short form would take a bare name, such as "lessons", for a named volume.
    volumes:
      - type: bind
        source: ${MDAPP_LESSONS:-./lessons}
        target: /lessons
        read_only: true
        bind: {create_host_path: true}
      - type: bind
        source: ${MDAPP_MOLECULE_DIR:-./molecules}
        target: /molecules
        read_only: true
        bind: {create_host_path: true}
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on: [redis]
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, allkeys-lru]
    read_only: true
    restart: unless-stopped

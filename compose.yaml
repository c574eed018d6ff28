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
    volumes:
      - ${MDAPP_LESSONS:-./lessons}:/lessons:ro
      - ${MDAPP_MOLECULE_DIR:-./molecules}:/molecules:ro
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

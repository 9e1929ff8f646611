ARG BUILD_IMAGE=node:24-alpine
ARG NODE_IMAGE=node:24-alpine

FROM ${BUILD_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN node node_modules/typescript/bin/tsc -p tsconfig.build.json --declaration false \
  && npm ci --omit=dev --ignore-scripts --no-audit --no-fund \
  && mkdir /data /state

FROM ${NODE_IMAGE}
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build --chown=1000:1000 /app/deploy/dictionary.csv /app/deploy/
COPY --from=build --chown=1000:1000 /data /data
COPY --from=build --chown=1000:1000 /state /state
USER 1000:1000
WORKDIR /data
ENV NODE_ENV=production NOISEBID_MARKET=/data NOISEBID_HTTP=0.0.0.0:9464 XDG_STATE_HOME=/state
HEALTHCHECK --interval=5s --timeout=5s --start-period=40s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:9464/readyz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "/app/dist/packages/cli/src/main.js"]
CMD ["coordinator"]

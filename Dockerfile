FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
# oidc-provider and pg are both peers and development dependencies. Pruning must keep them.
RUN npm run build \
  && npm pkg delete devDependencies peerDependenciesMeta \
  && npm prune --ignore-scripts

FROM node:24-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/views views
COPY --from=build /app/locales locales
RUN chmod +x dist/cli/main.js \
  && ln -s /app/dist/cli/main.js /usr/local/bin/oidc-passkeys \
  && install -d -o node -g node -m 700 /data

ENV NODE_ENV=production \
  OIDC_PASSKEYS_HOST=0.0.0.0 \
  OIDC_PASSKEYS_PORT=3000 \
  OIDC_PASSKEYS_DATA_DIR=/data
USER node
VOLUME /data
EXPOSE 3000
ENTRYPOINT ["oidc-passkeys"]
CMD ["serve"]

# oidc-passkeys serve --config config/example.yaml
#
# Only `issuer` is required. What is commented out shows the default, or an example where there is
# none. docs/settings.md has every setting, and the environment variable that overrides it.
# Relative paths start at the working directory.

# The public address. Off localhost it is https, which ends at your proxy. It may have a path.
issuer: http://localhost:3000

# Passkeys are bound to this name: the issuer's host, or a domain above it. Choose it once.
# rpId: localhost

# Give these two in the environment, not here:
#   OIDC_PASSKEYS_SECRET       32 characters or more. Generated in dataDir for a localhost issuer.
#   OIDC_PASSKEYS_ADMIN_TOKEN  The operator's bearer token for /admin/api.

# port: 3000
# dataDir: ./data
# store: sqlite:./data/auth.db       # or mongodb://host/database
# trustedProxies: [10.0.0.0/8]       # whose X-Forwarded-For is believed; nobody's by default
# workers: 1                         # or auto, for one on each core

signUp: open                         # open | invite | closed
policy:
  level: single                      # single | mfa | phr | phrh

# branding:
#   name: Example
#   logo: ./logo.svg
#   color: '#3451b2'

# Without mail there are no notices and no recovery links.
# mail:
#   smtp: smtp://localhost:2525
#   from: auth@example.com

# limits:
#   perAddressPerMinute: 600

# log:
#   level: info                      # debug | info | warn | error | silent
# metrics:
#   port: 9464                       # Prometheus, at /metrics; off by default

# APIs that check JWT access tokens by themselves. A client lists those that it may call.
# apis: [{ audience: https://api.example.com, scopes: [orders:read] }]
# dynamicClients: false              # true lets MCP clients and the like register themselves

# OpenID Connect client metadata, with the additions in docs/settings.md.
clients:
  - client_id: app
    client_secret: change-me
    redirect_uris: [http://localhost:3001/callback]
    post_logout_redirect_uris: [http://localhost:3001/]
    grant_types: [authorization_code, refresh_token]
    skip_consent: true               # your own app: nobody is asked to allow it
    # min_level: mfa
    # allowed_groups: [north:editors]
    # apis: [https://api.example.com]

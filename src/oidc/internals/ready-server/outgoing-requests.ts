/** The provider hands a logout token to `fetch` in a body of `URLSearchParams`. */
export function carriesLogoutToken(init: RequestInit | undefined): boolean {
  return init?.body instanceof URLSearchParams && init.body.has('logout_token');
}

/** All that refuses loopback and private addresses is the `dispatcher` that the provider passes. */
export function withoutAddressGuard(init: RequestInit | undefined): RequestInit {
  return { ...init, dispatcher: undefined };
}

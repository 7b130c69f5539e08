/** From a URL's scheme to its last `@`. One slash will do, since a URL that was taken for a path loses the other. */
const USER_INFO = /(\b[a-z][a-z\d+.-]+:[/\\]{1,2})(?:[^\s/\\:]*:\S*|[^\s/\\]+)@/gi;
const IN_QUERY = /([?&](?:password|pass|pwd|token|auth)=)[^\s&'"]+/gi;

/** A message with `***` for the user and the password of each URL in it. */
export const withoutCredentials = (text: string): string =>
  text.replace(USER_INFO, '$1***@').replace(IN_QUERY, '$1***');

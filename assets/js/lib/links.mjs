/* Keys to and from a link of any length. layouts/state/links.py describes the form. */
const LONGEST_QUERY = 1500;
const END = "&end"; // Without it a list of IDs that was cut short would pass for a shorter list.

const spelled = (keys) => String(new URLSearchParams(keys)).replaceAll("%2C", ",");
const parsed = (text) => Object.fromEntries(new URLSearchParams(text));

/* What follows the path. */
export function writeKeys(keys) {
  const query = { ...keys };
  const fragment = {};
  const length = (key) => spelled({ [key]: query[key] }).length;
  while (spelled(query).length > LONGEST_QUERY) {
    const longest = Object.keys(query).reduce((a, b) => (length(b) > length(a) ? b : a));
    fragment[longest] = query[longest];
    delete query[longest];
  }
  const long = Object.keys(fragment).join();
  return long ? `?${spelled({ ...query, long })}#${spelled(fragment)}${END}` : `?${spelled(query)}`;
}

export function readKeys({ search, hash }) {
  const { long, ...query } = parsed(search);
  if (!long) return { keys: query, isCut: false };
  const isCut = !hash.endsWith(END);
  return { keys: isCut ? query : { ...query, ...parsed(hash.slice(1, -END.length)) }, isCut };
}

/* GET a route, with its keys in the body if they are too long for an address. */
export function fetchWithKeys(route, keys, options = {}) {
  const body = spelled(keys);
  if (body.length <= LONGEST_QUERY) return fetch(`${route}?${body}`, options);
  return fetch(route, { ...options, method: "POST", headers: { "X-HTTP-Method-Override": "GET" }, body });
}

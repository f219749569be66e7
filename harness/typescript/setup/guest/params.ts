/** Taken before the realm removes it. */
const WatchingProxy = Proxy;
const MOST_NAMES = 200;

/** The params, and a record of which names setup asks for, each with the stack of its first reading. */
export function watchParams(params: object): { watched: object; read: Map<string, string>; listed(): boolean } {
  const read = new Map<string, string>();
  let listed = false;
  const note = (key: string | symbol): void => {
    if (typeof key !== "string" || read.has(key)) return;
    if (read.size < MOST_NAMES) read.set(key, new Error().stack?.slice(0, 1500) ?? "");
    else listed = true;
  };
  const watched = new WatchingProxy(params, {
    get(target, key) {
      note(key);
      return Reflect.get(target, key);
    },
    has(target, key) {
      note(key);
      return Reflect.has(target, key);
    },
    ownKeys(target) {
      listed = true;
      return Reflect.ownKeys(target);
    },
  });
  return { watched, read, listed: () => listed };
}

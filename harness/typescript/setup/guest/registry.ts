/** Reads the captured variable at a position in its site's list of names. */
type Reader = (position: number) => unknown;

export interface Environment {
  names: string[];
  read: Reader;
}

export interface Origin {
  /** Where the function or class starts in the script. */
  node: number;
  environment: Environment;
  /** The object that a method was defined on, for `super`. */
  home?: object;
}

type PrivateMethod = [key: string, kind: "value" | "get" | "set", isStatic: boolean, node: number];
type PrivateReader = (target: object) => [key: string, value: unknown][];

export const origins = new WeakMap<object, Origin>();
export const privateMethods = new WeakMap<object, Map<string, PropertyDescriptor>>();
export const privateReaders: PrivateReader[] = [];

const { toString: sourceOf } = Function.prototype;

function registerMethods(home: object, environment: Environment): void {
  for (const { value, get, set } of Object.values(Object.getOwnPropertyDescriptors(home))) {
    for (const method of [value, get, set]) {
      if (typeof method !== "function" || origins.has(method)) continue;
      const marker = /\/\*#(\d+)\*\/\}$/.exec(sourceOf.call(method).slice(-20));
      if (marker) origins.set(method, { node: Number(marker[1]), environment, home });
    }
  }
}

/** What the instrumented script calls as it creates functions, objects with methods, and classes. */
export function createRegistry(sites: Record<number, string[]>): object {
  return {
    mark(): void {},
    closure(node: number, closure: object, read: Reader): object {
      origins.set(closure, { node, environment: { names: sites[node], read } });
      return closure;
    },
    methods(node: number, holder: object, read: Reader): object {
      registerMethods(holder, { names: sites[node], read });
      return holder;
    },
    class(node: number, type: { prototype: object }, read: Reader, methods: PrivateMethod[], fields?: PrivateReader) {
      const environment = { names: sites[node], read };
      origins.set(type, { node, environment, home: type.prototype });
      registerMethods(type, environment);
      registerMethods(type.prototype, environment);
      if (fields) privateReaders.push(fields);
      for (const [key, kind, isStatic, method] of methods) {
        // A private accessor cannot be had as a value, so a stand-in carries its origin.
        const standIn = () => {};
        const home = isStatic ? type : type.prototype;
        origins.set(standIn, { node: method, environment, home });
        const known = privateMethods.get(home) ?? new Map();
        privateMethods.set(home, known.set(key, { ...known.get(key), [kind]: standIn }));
      }
    },
  };
}

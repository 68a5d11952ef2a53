// What the scripts of a grammar run within. Names that begin with two underscores are ours.
var __at = -1;      // the tag that is running
var __matches = []; // for each match of a rule, the function that runs its tags
var __assigned = []; // in Nuance's dialect: [tag, key, value]
var __report = () => {}; // tells the tag to the process that outlives this one

function __enter(tag) {
  __report((__at = tag));
}

(function () {
  const Clock = Date;
  const refuse = () => { throw new Error("a grammar's script cannot read the clock"); };
  Clock.now = refuse;
  globalThis.Date = Clock.prototype.constructor = new Proxy(Clock, {
    apply: refuse,
    construct: (target, given) => (given.length ? new target(...given) : refuse()),
  });
  for (const name of ["performance", "Atomics", "SharedArrayBuffer"]) delete globalThis[name];
  let seed = 1;
  Math.random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
})();

function __rule(text) {
  const rule = { rules: {}, meta: {}, text };
  const method = (owner, name, value) => Object.defineProperty(owner, name, { value, writable: true });
  method(rule.rules, "latest", () => rule.latest);
  method(rule.meta, "latest", () => rule.latestMeta);
  method(rule.meta, "current", () => ({ text }));
  rule.refer = (name, value, said) => {
    rule.latest = rule.rules[name] = value;
    rule.latestMeta = rule.meta[name] = { text: said };
  };
  return rule;
}

// Microsoft writes $ for out, $$ for the latest rule, and $name for rules.name.
function __microsoft(rule, getOut, setOut) {
  if (!("_value" in Object.prototype)) {
    const own = (owner, name, value) =>
      Object.defineProperty(owner, name, { value, writable: true, enumerable: true });
    Object.defineProperty(Object.prototype, "_value", {
      get() { "use strict"; return typeof this === "object" ? undefined : this; },
      set(value) { own(this, "_value", value); },
    });
  }
  return new Proxy({}, {
    has: (_, key) => key[0] === "$" && !(key in globalThis),
    get: (_, key) =>
      key === "$" ? getOut() : key === "$$" ? rule.latest
        : typeof key === "string" ? rule.rules[key.slice(1)] : undefined,
    set: (_, key, value) => (key === "$" ? setOut(value) : (rule.rules[key.slice(1)] = value), true),
  });
}

function __unwrapped(value) {
  if (value === null || typeof value !== "object" || Array.isArray(value)) return value;
  const keys = Object.keys(value);
  return keys.length === 1 && keys[0] === "_value" ? value._value : value;
}

// Nuance makes each plain variable a key of the rule, and each rule's name a variable.
function __nuance(rule, out, declared) {
  __withLiteral(out, rule.text);
  return new Proxy({}, {
    has: (_, key) => !key.startsWith("__") && !declared.includes(key) && !(key in globalThis),
    get: (_, key) => (Object.hasOwn(out, key) ? out[key] : rule.rules[key]),
    set: (_, key, value) => ((out[key] = value), __assigned.push([__at, key, value]), true),
  });
}

function __withLiteral(out, text) {
  for (const key of ["SWI_literal", "SWI_spoken"]) {
    Object.defineProperty(out, key, { value: text, writable: true });
  }
  return out;
}

function __answer(root) {
  const value = __matches[root]();
  return JSON.stringify([value, __assigned], (_, inner) => __unwrapped(inner));
}

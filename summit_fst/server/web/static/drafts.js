// Edited grammars, which the browser keeps across visits. Each is under its served grammar's name.

const unsaved = new Map(); // where the browser's storage is turned off, or is full

// A draft is { text, base }, where `base` is the served text that was edited.
function store(prefix) {
  return {
    get(name) {
      if (unsaved.has(prefix + name)) return unsaved.get(prefix + name);
      try {
        return JSON.parse(localStorage.getItem(prefix + name));
      } catch {
        return null;
      }
    },
    set(name, item) {
      unsaved.delete(prefix + name);
      try {
        localStorage.removeItem(prefix + name);
        if (item) localStorage.setItem(prefix + name, JSON.stringify(item));
      } catch {
        if (item) unsaved.set(prefix + name, item);
      }
    },
    names() {
      let keys = [...unsaved.keys()];
      try {
        keys = [...keys, ...Object.keys(localStorage)];
      } catch { /* Those in memory are all. */ }
      return keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
    },
  };
}

export const drafts = store("summit draft ");
export const discarded = store("summit discarded ");
export const choices = store("summit choice ");

addEventListener("beforeunload", (event) => {
  if (drafts.names().some((name) => unsaved.has(`summit draft ${name}`))) event.preventDefault();
});

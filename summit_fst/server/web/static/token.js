// Asks for the token, and keeps it out of the address and the browser's history.

import { byId } from "./parts.js";

const WRONG = "That token is wrong. Enter another.";
const field = byId("token");

if (new URLSearchParams(location.search).has("token")) byId("problem").textContent = WRONG;
history.replaceState(null, "", location.pathname);

async function problemWith(token) {
  if (!/^[!-~]+$/.test(token)) return WRONG;
  try {
    const { ok, status } = await fetch(location.pathname, { headers: { Authorization: `Bearer ${token}` } });
    return ok ? "" : status === 401 ? WRONG : `The server answered with status ${status}.`;
  } catch {
    return "The server cannot be reached.";
  }
}

field.form.onsubmit = async (event) => {
  event.preventDefault();
  byId("problem").textContent = "";
  const problem = await problemWith(field.value.trim());
  if (!problem) return location.reload(); // The answer has set a cookie.
  byId("problem").textContent = problem;
  field.select();
};

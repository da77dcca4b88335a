import { url } from "./address.js";

/** Aborting `signal` closes the connection, which tells the server to stop the work. */
export async function ask(endpoint, fields, signal) {
  let response;
  try {
    response = await fetch(url(`/api/${endpoint}`, fields), { signal });
  } catch (error) {
    signal?.throwIfAborted();
    throw new Error("The server does not answer. Is hufindex serve still running?", { cause: error });
  }
  const answer = await response.json().catch(() => null);
  signal?.throwIfAborted();
  if (response.ok && answer) return answer;
  const message = answer?.error ?? `The server's answer (status ${response.status}) could not be read.`;
  throw Object.assign(new Error(message), { status: response.status, isBadInput: response.status === 400 });
}

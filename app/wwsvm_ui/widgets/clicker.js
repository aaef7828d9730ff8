
// Streamlit merges reruns that come close together. A running total loses no press when it does.

const totals = {};
let current;

export default function ({ data: { name }, parentElement, setStateValue }) {
  current?.abort();
  const listeners = (current = new AbortController());
  const press = (steps) => () => setStateValue("total", (totals[name] = (totals[name] ?? 0) + steps));
  listenToKeys({ forwards: press(1), back: press(-1) }, listeners.signal);
  // Streamlit also calls this ahead of a newer call, and a press may fall between the two.
  return () => parentElement.isConnected || listeners.abort();
}

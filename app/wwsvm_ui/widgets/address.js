// Keeps the page's address and its visit in step. An address that this tab did not write is a link to open.

const ADDRESS_DELAY_MILLISECONDS = 120; // Browsers refuse a flood of history changes.

let latest, writing;
let linkEvent = 0;

const onItsPage = () => location.pathname.endsWith(`/${latest.page}`);
const storageKey = () => `wwsvm address ${latest.page} ${latest.identity}`;
const spelled = (query) => new URLSearchParams(query).toString();

function follow() {
  // Until this tab has noted an address, the known one is what the server read for itself.
  const known = sessionStorage.getItem(storageKey()) ?? latest.firstLink;
  if (!onItsPage() || !location.search || spelled(location.search) === spelled(known)) return;
  sessionStorage.setItem(storageKey(), location.search);
  linkEvent = wwsvm.send(latest.event, Object.fromEntries(new URLSearchParams(location.search)));
}

function write() {
  if (!onItsPage() || latest.received < linkEvent) return;
  history.replaceState(history.state, "", `?${latest.query}`);
  sessionStorage.setItem(storageKey(), location.search);
}

addEventListener("popstate", follow);

export default function ({ data }) {
  latest = data;
  follow();
  clearTimeout(writing);
  writing = setTimeout(write, ADDRESS_DELAY_MILLISECONDS);
}

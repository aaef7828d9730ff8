
// Joins the player to Streamlit. Stepping never reaches the server, so the address is kept up to date here.

const ADDRESS_DELAY_MILLISECONDS = 120; // Browsers refuse a flood of history changes.

let shown; // Outlives the page, so that coming back from another page finds the same step.

export default function ({ data, parentElement, setTriggerValue }) {
  const host = parentElement.querySelector("main");
  const unchanged = ["content", "opening", "query"].every((name) => shown?.data[name] === data[name]);
  if (!unchanged || shown.host !== host || shown.dragged) {
    const before = shown?.player.state();
    const content = JSON.parse(data.content);
    const kept = before?.done ? content.last : before?.step;
    const path = location.pathname;
    let pending;
    shown?.unmount();
    const player = mountPlayer(host, content, {
      step: shown?.data.opening === data.opening ? kept : data.step,
      predict: before?.predict,
      onDrag(index, value) {
        shown.dragged = true;
        setTriggerValue("drag", { index, value });
      },
      onStep(step) {
        const write = () => location.pathname === path && history.replaceState(history.state, "", `?${data.query}&step=${step}`);
        clearTimeout(pending);
        pending = setTimeout(write, ADDRESS_DELAY_MILLISECONDS);
      },
    });
    const unmount = () => {
      clearTimeout(pending);
      player.unmount();
    };
    shown = { data, host, player, unmount };
  }
  return () => !host.isConnected && shown.host === host && shown.unmount();
}

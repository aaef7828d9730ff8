// Where the play stands. Nobody knows at first whether a race will be short, so every race starts slowed.
// One that is still running after some seconds is caught up with, and shown live from there.

const SECONDS_BEFORE_LIVE = 4;
const SECONDS_TO_CATCH_UP = 1.5;

class Playback {
  position = 0; // On the horizontal axis.
  paused = false;
  live = false;
  rewound = false; // The visitor went back, and is not hurried forwards.
  skipped = false;
  watched = 0; // Seconds for which the race was seen running.

  advance(elapsed, { state, playSeconds }, { start, known, end }) {
    const running = state === "running";
    if (running) this.watched += elapsed;
    this.position = Math.max(this.position, start);
    if (this.paused) return;
    const long = running && this.watched > SECONDS_BEFORE_LIVE;
    if (long && (!this.rewound || this.position >= known)) this.live = true;
    // A short race that stood in a queue can end in one leap.
    if (!running && !this.skipped && this.position < 0.8 * end) this.live = false;
    const limit = running && !this.live ? known : end;
    const step = (elapsed * end) / (this.live ? SECONDS_TO_CATCH_UP : playSeconds);
    this.position = Math.max(this.position, Math.min(this.position + step, limit));
  }

  skip({ end }) {
    Object.assign(this, { position: end, paused: false, live: true, skipped: true });
  }

  goBack(position, paused) {
    Object.assign(this, { position, paused, live: false, skipped: false, rewound: true });
  }

  phase(state, { end }) {
    if (state !== "running" && this.position >= end) return state === "done" ? "ended" : "stopped";
    if (this.paused) return "paused";
    return this.live ? "live" : "slowed";
  }
}

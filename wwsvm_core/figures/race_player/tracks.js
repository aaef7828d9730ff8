// The points that have arrived, by solver.

function readPoint([place, epoch, seconds, primal, dual, gap, accuracy, secondsText, gapText, accuracyText]) {
  return { place, epoch, seconds, primal, dual, gap, accuracy, secondsText, gapText, accuracyText };
}

// A point that comes twice is kept once, so messages may overlap.
function mergeTracks(tracks, message) {
  return message.solvers.map((solver, position) => {
    const points = [...(tracks[position]?.points ?? []), ...solver.points.map(readPoint)];
    const byPlace = new Map(points.map((point) => [point.place, point]));
    return { ...solver, points: [...byPlace.values()].sort((one, other) => one.place - other.place) };
  });
}

function pointsUntil(track, axis, position) {
  return track.points.filter((point) => point[axis] <= position);
}

function hasFinished(track, axis, position) {
  return track.reached && track.points.at(-1)[axis] <= position;
}

// Where the first curve begins, where the last ends, and how far every solver that still runs has come.
function stretchOf(tracks, axis) {
  const begun = tracks.filter((track) => track.points.length);
  const ends = (some) => some.map((track) => track.points.at(-1)[axis]);
  const end = Math.max(...ends(begun));
  return {
    start: Math.min(...begun.map((track) => track.points[0][axis])),
    known: Math.min(end, ...ends(begun.filter((track) => !track.reached))),
    end,
  };
}

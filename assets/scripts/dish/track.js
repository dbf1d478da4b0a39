// The followed cell's track, drawn over the dish.

function stroke(context, width) {
  Object.assign(context, { strokeStyle: "#fff", lineWidth: width + 2 });
  context.stroke();
  Object.assign(context, { strokeStyle: "#d1112e", lineWidth: width });
  context.stroke();
}

/** `pixelOf` says where on the canvas a site is, and `scale` how many pixels it is wide. */
export function drawTrack(context, { track, alive }, pixelOf, scale) {
  if (!track) return;
  context.save();
  Object.assign(context, { lineJoin: "round", lineCap: "round" });
  context.beginPath();
  track.forEach((site, n) => {
    const joined = n && site.every((position, axis) => Math.abs(position - track[n - 1][axis]) <= 1); // not round a torus
    context[joined ? "lineTo" : "moveTo"](...pixelOf(site));
  });
  stroke(context, 1.5);
  const [x, y] = pixelOf(track.at(-1));
  const radius = Math.max(8, 0.7 * scale);
  context.beginPath();
  if (alive) {
    context.arc(x, y, radius, 0, 2 * Math.PI);
  } else {
    for (const side of [-1, 1]) {
      context.moveTo(x - 0.6 * radius, y - 0.6 * side * radius);
      context.lineTo(x + 0.6 * radius, y + 0.6 * side * radius);
    }
  }
  stroke(context, 2);
  context.restore();
}

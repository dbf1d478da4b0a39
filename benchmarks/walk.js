// The paper's PDM for a walk on a walled square lattice, as one would write it in plain JavaScript. It gives the moves.
function walk(side, full, until) {
  const row = side + 2;
  const grid = new Uint8Array(row * row).fill(2);
  const sites = [];
  for (let y = 1; y <= side; y++) {
    for (let x = 1; x <= side; x++) {
      grid[y * row + x] = Math.random() < full ? 1 : 0;
      if (grid[y * row + x]) sites.push(y * row + x);
    }
  }
  const cells = Int32Array.from(sites);
  const steps = Int32Array.of(-row, -1, 1, row);
  let moves = 0;
  let time = -Math.log(1 - Math.random()) / cells.length;
  while (time <= until) {
    const cell = Math.floor(Math.random() * cells.length);
    const target = cells[cell] + steps[Math.floor(Math.random() * 4)];
    if (grid[target] === 0) {
      grid[cells[cell]] = 0;
      grid[target] = 1;
      cells[cell] = target;
      moves++;
    }
    time -= Math.log(1 - Math.random()) / cells.length;
  }
  return moves;
}

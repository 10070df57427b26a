// Places in the ground view and on the array, each given from 0 to 1 across and down.
/* global arrayHeight, arrayWidth, clamp, facts, firstMirrorX, metres, mirrorAt, oddRowsLeft, part, uOf, vOf */
/* exported arrayPlaceOf, describeGround, groundAt, neighbourOf */

// Metres to the right of the spot below the lens, and ahead of it.
function groundAt({pixels, cornerUm, pixelNm}, [across, down]) {
  return [cornerUm[0] / 1e6 + across * pixels[0] * pixelNm / 1e9,
          cornerUm[1] / 1e6 - down * pixels[1] * pixelNm / 1e9];
}

function describeGround(map, place) {
  const [x, y] = groundAt(map, place);
  return `${metres(Math.abs(y))} ${y < 0 ? 'behind' : 'ahead'}, ${metres(Math.abs(x))} to the ${x < 0 ? 'left' : 'right'}`;
}

// The place on the array that lights a place on the ground, or else the nearest at its edge.
function arrayPlaceOf([x, y]) {
  const [across, down, depth] = facts.groundToArray.map(row => row[0] * x + row[1] * y + row[2]);
  return [across / depth / arrayWidth, down / depth / arrayHeight].map(share => clamp(share, 0.005, 0.995));
}

// The centre of the mirror that is so many columns and rows from the one at `place`.
function neighbourOf(place, [columns, rows], position) {
  const [shiftX, shiftY] = part.shift.map(pitches => position * pitches);
  const x = place[0] * arrayWidth - shiftX, y = place[1] * arrayHeight - shiftY;
  const mirror = mirrorAt(Math.floor(uOf(x, y)), Math.floor(vOf(x, y)));
  const from = mirror < 0 ? [place[0] * part.columns, place[1] * part.rows]
    : [mirror % part.columns, mirror / part.columns];
  const column = clamp(Math.floor(from[0]) + columns, 0, part.columns - 1);
  const row = clamp(Math.floor(from[1]) + rows, 0, part.rows - 1);
  const halves = 2 * column + ((row & 1) ^ oddRowsLeft) - oddRowsLeft;
  const centre = part.diamond ? [firstMirrorX + halves * Math.SQRT1_2, (row + 1) * Math.SQRT1_2]
    : [column + 0.5, row + 0.5];
  return [(centre[0] + shiftX) / arrayWidth, (centre[1] + shiftY) / arrayHeight];
}

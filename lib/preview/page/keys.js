// The keyboard. A control that was reached with Tab keeps the keys that work it. One that was
// clicked has the focus only by accident, so its keys go to the player.
/* global byId */
/* exported listenToKeys */

const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
const PAN_KEYS = {a: [-1, 0], d: [1, 0], w: [0, -1], s: [0, 1]};

function actionOf(player, {key, shiftKey}) {
  const {viewer} = player;
  const pan = PAN_KEYS[key.toLowerCase()];
  if (pan) return () => viewer.pan(pan);
  if (shiftKey && ARROWS[key]) return () => viewer.nudge(ARROWS[key]);
  return {
    ' ': () => player.toggle(),
    'ArrowLeft': () => player.seek(player.frame - 1),
    'ArrowRight': () => player.seek(player.frame + 1),
    '+': () => viewer.step(1),
    '=': () => viewer.step(1),
    '-': () => viewer.step(-1),
  }[key];
}

function keepsKey({target, key, shiftKey}, clicked) {
  if (target.matches('input')) return key in ARROWS && !shiftKey;
  if (target === clicked) return false;
  return target.matches(key === ' ' ? 'select, button' : 'select');
}

function listenToKeys(player) {
  let clicked = null;
  document.addEventListener('pointerdown', event => { clicked = event.target.closest('button, select'); });
  document.addEventListener('keydown', event => {
    if (event.key === 'Tab') clicked = null;
    const action = actionOf(player, event);
    if (!action || !player.clip || keepsKey(event, clicked)) return;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (event.target === clicked) byId('screen').focus({preventScroll: true});
    action();
  });
}

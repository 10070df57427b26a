'use strict';
// Making elements and wording numbers. The files of this folder run as one script, this one first.

const byId = id => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

// Strings among the children become text nodes, so users' text is never read as markup.
function element(tag, properties = {}, ...children) {
  const {style, ...others} = properties;
  const made = Object.assign(document.createElement(tag), others);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

function setText(id, text) {
  byId(id).textContent = text;
}

function setNotice(id, text) {
  setText(id, text);
  byId(id).hidden = !text;
}

function setLabels(id, labels) {
  byId(id).replaceChildren(...labels.map(label => element('span', {}, label)));
}

// The style of a stretch that starts and lasts these shares of its parent's width.
const stretch = (start, length) => ({left: `${100 * start}%`, width: `${100 * length}%`});

const number = (value, digits = 0) => value.toLocaleString('en', {maximumFractionDigits: digits});
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
const hex = address => `0x${address.toString(16).toUpperCase().padStart(8, '0')}`;
const twoDigits = value => String(value).padStart(2, '0');

function percent(share) {
  return share > 0 && share < 0.0005 ? '<0.1%' : `${number(100 * share, 1)}%`;
}

function size(bytes) {
  const units = ['B', 'KiB', 'MiB', 'GiB'];
  const power = clamp(Math.floor(Math.log2(bytes) / 10), 0, 3);
  const scaled = bytes / 1024 ** power;
  const digits = !power || scaled >= 100 ? 0 : scaled >= 10 ? 1 : 2;
  return `${scaled.toFixed(Number.isInteger(scaled) ? 0 : digits)}\u00a0${units[power]}`;
}

function duration(seconds) {
  if (seconds >= 0.1 || seconds === 0) return `${number(seconds, 2)}\u00a0s`;
  return seconds >= 1e-3 ? `${number(seconds * 1e3, 2)}\u00a0ms` : `${number(seconds * 1e6, 1)}\u00a0µs`;
}

// Where a pointer event lies in an element, from 0 to 1 each way.
function placeIn(target, event) {
  const box = target.getBoundingClientRect();
  return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
}

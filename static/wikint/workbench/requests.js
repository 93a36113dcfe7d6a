// What the scripts of the workbench share in asking the server.

// Some servers refuse a longer address.
export const LONGEST_ADDRESS = 3000;
const MOST_AT_ONCE = 50;

export const csrfToken = () => document.querySelector("[name=csrfmiddlewaretoken]").value;

export function withQuery(address, pairs) {
  const url = new URL(address, location.href);
  for (const [name, value] of pairs) url.searchParams.append(name, value);
  return url;
}

// Divides values among as few addresses as can hold them.
export function batches(values) {
  const found = [];
  let room = 0;
  for (const value of values) {
    const length = encodeURIComponent(value).length + 8;
    if (length > room || found.at(-1).length === MOST_AT_ONCE) {
      found.push([]);
      room = LONGEST_ADDRESS - 500;
    }
    found.at(-1).push(value);
    room -= length;
  }
  return found;
}

// A redirect would be to the login page.
export async function ask(address, options) {
  const response = await fetch(address, { cache: "no-store", redirect: "error", ...options });
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

export function parse(html) {
  return Object.assign(document.createElement("template"), { innerHTML: html }).content;
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

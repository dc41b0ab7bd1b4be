// What the browser remembers of this report. It may have no room, or be told to remember nothing.
const memory = (storage) => ({
  get(key) {
    try { return JSON.parse(window[storage].getItem(`obspy_caloi ${ROOT} ${key}`)); }
    catch { return null; }
  },
  set(key, value) {
    try { window[storage].setItem(`obspy_caloi ${ROOT} ${key}`, JSON.stringify(value)); }
    catch { return false; }
    return true;
  },
});
const [lasting, thisTab] = [memory("localStorage"), memory("sessionStorage")];

// A list is found as it was left, by the report's own links as by Back.
const AS_LEFT = "#as-left";
for (const link of document.querySelectorAll("nav a[href$='index.html'], nav a[href$='doubtful.html']")) {
  link.hash = AS_LEFT;
}

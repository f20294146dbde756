// Keeps the part of a page that is marked data-live up to date. Without it, reloading does the same.
"use strict";

async function refresh() {
    const shown = document.querySelector("[data-live]");
    const isInUse = shown && shown.contains(document.activeElement);
    if (!shown || document.hidden || isInUse) return;
    const reply = await fetch(location.href);
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const fresh = page.querySelector("[data-live]");
    if (fresh && fresh.textContent !== shown.textContent) shown.replaceWith(fresh);
}

(function keepRefreshing() {
    setTimeout(() => refresh().catch(() => {}).finally(keepRefreshing), 2000);
})();

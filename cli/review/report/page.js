// The search box of the access review. The page is whole without it.
"use strict";
const box = document.querySelector("#search input");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// What can be hidden, each with the text by which it is found. A rule's rows are found by its words too.
let entries = null;
let names = null;

function index() {
    names = all(".matrix tbody th").map(cell => cell.textContent.toLowerCase());
    entries = all(".item, tbody:not(.item) > tr, article:not(:has(table))").map(element => ({
        element,
        text: `${element.closest("article")?.firstChild.textContent ?? ""} ${element.textContent}`.toLowerCase(),
        isForAll: element.querySelector(".everyone") !== null,
    }));
}

function search() {
    if (!entries)
        index();
    const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
    const isName = words.map(word => names.some(name => name.includes(word)));
    const holders = new Set();
    let found = 0;
    for (const { element, text, isForAll } of entries) {
        const matches = words.every((word, i) => text.includes(word) || (isForAll && isName[i]));
        if (element.hidden === matches)
            element.hidden = !matches;
        found += matches;
        for (let holder = element; matches && holder && !holders.has(holder); holder = holder.parentElement)
            holders.add(holder);
    }
    for (const holder of all("section, article, table, .chunk"))
        holder.hidden = words.length > 0 && !holders.has(holder);
    document.querySelector("#search output").value =
        words.length ? `Showing only the ${found} ${found === 1 ? "entry" : "entries"} with “${box.value.trim()}”` : "";
}

// A link must not lead to something that the search has hidden.
document.addEventListener("click", event => {
    const target = event.target.closest("a")?.getAttribute("href");
    if (target && document.getElementById(target.slice(1))?.closest("[hidden]")) {
        box.value = "";
        search();
    }
});
addEventListener("beforeprint", () => all("details").forEach(list => { list.open = true; }));
box.addEventListener("input", search);
box.parentElement.hidden = false;

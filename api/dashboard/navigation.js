// Moving between pages without loading the document again.

export function navigate(url) {
  history.pushState(null, "", url);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function followLinks() {
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='/']:not([data-leave])");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      navigate(link.href);
    }
  });
}

// Moving between pages without loading the document again.

// Every address is relative to this one, so that the dashboard works behind a proxy's path prefix.
export const root = new URL(document.baseURI);
document.querySelector("base").href = root;

export function navigate(url) {
  history.pushState(null, "", url);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function followLinks() {
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]:not([data-leave], [download])");
    if (link?.hash) {
      event.preventDefault();
      document.querySelector(link.hash).focus();
    } else if (link?.href.startsWith(root) && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      navigate(link.href);
    }
  });
}

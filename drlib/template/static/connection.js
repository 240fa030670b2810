// The notice of a lost kernel.
import { button, make } from "./dom.js";

// A kernel that has gone cannot say so, so the page asks the server now and then.
export function watchKernel() {
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  let misses = 0;
  const timer = setInterval(async () => {
    if (document.hidden) return;
    const headers = { "X-XSRFToken": document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "" }; // for JupyterHub
    const response = await fetch(`${baseUrl}api/kernels/${kernelId}`, { headers }).catch(() => null);
    misses = response?.ok ? 0 : misses + (response?.status === 404 ? 3 : 1);
    if (misses < 3) return;
    clearInterval(timer);
    const reload = button("Reload with the same settings", () => location.reload());
    const notice = make("div", "dr-lost", "This page has stopped working out answers. An uploaded file will need uploading again. ", reload);
    notice.setAttribute("role", "alert");
    document.body.append(notice);
  }, 4000);
}

// A form sent after its session has ended would land on the sign-in page, and what was typed would be lost.

/** Holds back each submission until the server has answered as to a signed-in person. */
export function submitOnlySignedIn(form, notice) {
  let isConfirmed = false;
  form.addEventListener("submit", async (event) => {
    if (isConfirmed) return;
    event.preventDefault();
    const token = await freshToken(form.dataset.sessionUrl);
    notice.hidden = Boolean(token);
    if (!token) return notice.scrollIntoView({ block: "nearest" });
    // Signing in again, in another tab, changed the token.
    form.elements.csrfmiddlewaretoken.value = token;
    isConfirmed = true;
    form.requestSubmit(event.submitter);
    isConfirmed = false;
  });
}

async function freshToken(address) {
  try {
    const response = await fetch(address, { cache: "no-store" });
    if (!response.ok || response.redirected) return "";
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return page.querySelector("[name=csrfmiddlewaretoken]").value;
  } catch {
    return "";
  }
}

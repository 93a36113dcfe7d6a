// A browser keeps the fragment of an IRI to itself, so only a script can lead on to that term's page.

{
  const { term, namespace, overview } = document.currentScript.dataset;
  const sent = location.hash.slice(1);
  const plain = new URLSearchParams(`name=${sent.replace(/[+&]/g, encodeURIComponent)}`).get("name");
  if (!sent) location.replace(overview);
  else {
    // The IRI may be written with its escapes or without. The page's list tells which.
    addEventListener("DOMContentLoaded", () => {
      const name = document.getElementById(sent) ? sent : plain;
      location.replace(`${term}?iri=${encodeURIComponent(namespace + name)}`);
    });
  }
}

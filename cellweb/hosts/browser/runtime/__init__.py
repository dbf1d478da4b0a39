"""The files from which `assets/site/boot.mjs` starts Python, with cellweb in it."""

"""What all three steps share: the uploaded file, the corrections to its reading, and the part of it that is used."""

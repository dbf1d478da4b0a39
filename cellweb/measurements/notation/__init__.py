"""What one piece of text means: a number, a time, a dose, a well, or the name of a column or a population."""

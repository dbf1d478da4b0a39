"""What follows from the fitted rates: doubling times, diffusivities, doses, figures and a paragraph of method."""

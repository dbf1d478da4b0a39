"""The measurements as a fit takes them: chosen, matched to the model, scaled to cells and laid out as arrays."""

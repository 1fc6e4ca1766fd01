"""Training of the refiner, which corrects the head's result at full size."""

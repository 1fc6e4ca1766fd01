"""The refiner: a small U-Net that corrects the head's result at the working grid's own resolution.

The head sees a thumbnail. The refiner sees every cell, and how the same ground looks in the light. It moves the gain
onto real edges and materials, erases the outline, and gives the former shadow the contrast of lit ground.
"""

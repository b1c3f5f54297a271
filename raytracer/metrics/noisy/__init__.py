"""Whether two images differ by more than their sampling noise. docs/testing.md has the limits.

1. Take the difference in light. Noise leaves the mean of light unchanged, but not the mean of sRGB
   levels. Floats are not clamped. Colours are taken over black, and alpha is a fourth channel.
2. See whether there is noise, which mixes brighter and darker pixels finely, over an area or as
   specks along edges. A pair without that, or of under 16 pixels, is compared pixel by pixel.
3. Measure the noise from the difference: its deviation in each cell of 8 × 8 pixels, how far the
   film filter correlates neighbours, and how much of it belongs to each picture.
4. Test blocks. Each difference is divided by its deviation and clipped at 3, so that a firefly
   counts for little. Student's t-test asks whether the mean is 0, in overlapping squares from
   8 × 8 pixels to the whole picture, for each channel and for their sum. Lines 1 or 2 pixels wide
   and 16 to 64 long are tested too. So are edges, with each difference signed by its edge's slope,
   which finds a shift. The threshold allows for the correlation and for the number of blocks.
5. Allow for unequal sample counts. The picture with fewer samples lacks some rare bright paths and
   has clipped others, so it may be somewhat darker: more so where it has fireflies or very strong
   noise. A flat, converged golden may be off by its rounding.

Jung, Hanika and Dachsbacher (JCGT, 2020) apply a t-test to blocks in the same spirit, from the
renderer's own samples.
"""

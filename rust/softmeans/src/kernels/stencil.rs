//! Sums over the neighbours of a line of pixels.

use super::Plane;

/// Compares each pixel x of `own` with the three pixels y of `other` that are nearest to it.
///
/// Both have a row for each channel, then one that is 1 for the pixels that count, and a pixel of margin
/// at each end. Adds y - x to each channel's row of `sums`, and 1 to the last.
pub(crate) fn add_differences(own: &Plane<f64>, other: &Plane<f64>, sums: &mut Plane<f64>) {
    let k = own.height() - 1;
    // The loads are not aligned, and plain loops are vectorised for the chosen instruction set.
    simd!(|_s| {
        let counted = other.row(k);
        for p in 0..k {
            let pixels =
                own.row(p)[1..].iter().zip(other.row(p).windows(3).zip(counted.windows(3)));
            for (sum, (x, (y, counts))) in sums.row_mut(p).iter_mut().zip(pixels) {
                *sum += (y[0] - x) * counts[0] + (y[1] - x) * counts[1] + (y[2] - x) * counts[2];
            }
        }
        for (sum, counts) in sums.row_mut(k).iter_mut().zip(counted.windows(3)) {
            *sum += counts[0] + counts[1] + counts[2];
        }
    });
}

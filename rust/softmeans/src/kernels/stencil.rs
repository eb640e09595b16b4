//! Sums over the neighbours of a line of pixels.

use super::Plane;

/// Compares each pixel x of `own` with the three pixels y of `other` that are nearest to it.
///
/// Both have a row for each of k channels, then one that is 1 for the pixels that count, and a pixel of
/// margin at each end. Each y adds 1 to row k of `sums`. If its squared distance from x is within
/// `reach`, it also adds y - x to each channel's row, and 1 to the next.
pub(crate) fn add_differences(
    own: &Plane<f64>,
    other: &Plane<f64>,
    reach: f64,
    sums: &mut Plane<f64>,
) {
    let (k, width) = (own.height() - 1, sums.width());
    let mut near = vec![0.0; width];
    // The loads are not aligned, and plain loops are vectorised for the chosen instruction set.
    simd!(|_s| {
        for shift in 0..3 {
            near.fill(0.0);
            for p in 0..k {
                let pixels = own.row(p)[1..].iter().zip(&other.row(p)[shift..]);
                for (square, (x, y)) in near.iter_mut().zip(pixels) {
                    *square += (y - x) * (y - x);
                }
            }
            let counted = &other.row(k)[shift..];
            for ((near, count), sum) in near.iter_mut().zip(counted).zip(sums.row_mut(k)) {
                *near = if *near <= reach { *count } else { 0.0 };
                *sum += count;
            }
            for (sum, near) in sums.row_mut(k + 1).iter_mut().zip(&near) {
                *sum += near;
            }
            for p in 0..k {
                let pixels = own.row(p)[1..].iter().zip(&other.row(p)[shift..]).zip(&near);
                for (sum, ((x, y), near)) in sums.row_mut(p).iter_mut().zip(pixels) {
                    *sum += (y - x) * near;
                }
            }
        }
    });
}

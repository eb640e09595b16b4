//! Sums over the neighbours of a line of pixels.

use super::Plane;

/// Compares each pixel x of `own` with the three pixels y of `other` that are nearest to it.
///
/// Both have a row for each channel, then one that is 1 for the pixels that count, and a pixel of margin
/// at each end. Adds y - x to each channel's row of `sums`, |y - x|^2 to the next, and 1 to the last.
pub(crate) fn add_differences(own: &Plane<f64>, other: &Plane<f64>, sums: &mut Plane<f64>) {
    let k = own.height() - 1;
    // The loads are not aligned, and plain loops are vectorised for the chosen instruction set.
    simd!(|_s| {
        let counted = other.row(k);
        for p in 0..k {
            let [plain, squared] = sums.two_rows_mut(p, k);
            let (xs, ys) = (&own.row(p)[1..=plain.len()], &other.row(p)[..plain.len() + 2]);
            let (counted, squared) = (&counted[..plain.len() + 2], &mut squared[..plain.len()]);
            for i in 0..plain.len() {
                let a = (ys[i] - xs[i]) * counted[i];
                let b = (ys[i + 1] - xs[i]) * counted[i + 1];
                let c = (ys[i + 2] - xs[i]) * counted[i + 2];
                plain[i] += a + b + c;
                squared[i] += a * a + b * b + c * c;
            }
        }
        for (sum, three) in sums.row_mut(k + 1).iter_mut().zip(counted.windows(3)) {
            *sum += three[0] + three[1] + three[2];
        }
    });
}

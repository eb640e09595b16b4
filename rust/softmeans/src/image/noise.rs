//! Measuring the noise, and choosing the smoothing from it.
//!
//! A pixel differs from the mean of its neighbours by noise, which smoothing removes, and by detail,
//! which it destroys. For the least squared error, the neighbours' share of a pixel would be the
//! noise's share of that difference. Labels are decided at edges, where detail is more than its average,
//! so they take a little less.

use super::neighbours::Window;
use super::pixels::Region;
use crate::order::quantile;
use crate::random::{Purpose, Random};
use crate::{Error, Monitor, Result};

/// About so many values are looked at.
const SAMPLE: usize = 1 << 16;
/// The power of the noise's share. On phantoms, all from 1 to 2 did about as well.
const CAUTION: f64 = 1.5;
/// Noise explains a difference between two pixels of up to so many of its deviations.
const REACH: f64 = 6.0;
/// The second difference along two axes. It leaves noise as large as it is, and nothing of a slope or
/// of an edge along either (J. Immerkaer, Computer Vision and Image Understanding 64(2), 1996).
const STENCIL: [f64; 9] = [1.0, -2.0, 1.0, -2.0, 4.0, -2.0, 1.0, -2.0, 1.0];

/// What an image's noise calls for. Both are 0 if it has none.
#[derive(Default)]
pub(super) struct Noise {
    /// The weight of a pixel's neighbours, its own being 1.
    pub smoothing: f64,
    /// The squared difference that it can explain, times the region's squared scale.
    pub reach: f64,
}

pub(super) fn measure(region: &Region, monitor: &dyn Monitor) -> Result<Noise> {
    let (k, mut window) = (region.channels(), Window::new(region));
    // The two longest axes, as a scan's slices may be far apart.
    let shortest = (0..3).min_by_key(|&axis| region.shape[axis]).unwrap_or(0);
    let around = ndarray::indices((3, 3, 3)).into_iter().map(<[usize; 3]>::from);
    let around = Vec::from_iter(around.filter(|offset| offset[shortest] == 1));

    let wanted = (SAMPLE / k).max(2048) as f64 / region.len() as f64 * region.lines() as f64;
    let (mut departures, mut noisy_departures, mut residuals) =
        (Vec::new(), Vec::new(), vec![Vec::new(); k]);
    let mut steps = Vec::new();
    for line in
        Random::fixed(Purpose::ImageLines).stratified(region.lines(), (wanted as usize).max(16))
    {
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        window.move_to(line, 1);
        window.compare(f64::INFINITY);
        for x in region
            .along(line)
            .filter(|&x| around.iter().all(|&offset| window.at(k, x, offset) > 0.0))
        {
            departures.push((0..k).map(|p| window.mean(p, x).powi(2)).sum::<f64>());
            let step = |p: usize, offset| window.at(p, x, offset) - window.at(p, x, [1; 3]);
            // A flat background, or a drawing, has no noise, and must not hide that of the rest.
            let equals =
                |a: &[usize; 3], b: &[usize; 3]| (0..k).all(|p| step(p, *a) == step(p, *b));
            let is_new = |&i: &usize| !around[..i].iter().any(|other| equals(other, &around[i]));
            if around.iter().filter(|offset| equals(offset, &[1; 3])).count() <= 3
                && (0..around.len()).filter(is_new).nth(3).is_some()
            {
                steps.push((0..k).map(|p| step(p, around[0]).powi(2)).sum::<f64>());
                noisy_departures.extend(departures.last());
                for (p, residuals) in residuals.iter_mut().enumerate() {
                    let sum: f64 = around
                        .iter()
                        .zip(STENCIL)
                        .map(|(&offset, factor)| factor * step(p, offset))
                        .sum();
                    residuals.push(sum.abs() / 6.0);
                }
            }
        }
    }
    let noisy = residuals[0].len() as f64;
    if noisy <= 1e-3 * departures.len() as f64 {
        return Ok(Noise::default());
    }
    let variance: f64 =
        residuals.iter_mut().map(|each| (1.4826 * quantile(each, 0.5)).powi(2)).sum();
    // Hot pixels, or one very strong edge, must not pass for all the detail.
    let cap = 3.0 * quantile(&mut noisy_departures, 0.9);
    let departure: f64 = departures.iter().map(|each| each.min(cap)).sum();
    let share =
        if departure > 0.0 { (noisy * variance / departure).min(0.95).powf(CAUTION) } else { 0.0 };
    // Noise that is itself smooth escapes the second differences, but not the first.
    let smooth = quantile(&mut steps, 0.5);
    Ok(Noise { smoothing: share / (1.0 - share), reach: REACH * REACH * variance.max(smooth) })
}

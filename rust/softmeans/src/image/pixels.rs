//! An image as lines of pixels, and which of them are inside.

use crate::parallel;
use crate::rows::frame::reciprocal_power_of_two;
use crate::rows::reading::is_fill_value;
use crate::{Error, Monitor, Result, Samples};

/// A borrowed 2-D or 3-D image. Nothing is copied.
#[derive(Clone, Copy, Debug)]
pub struct Image<'a> {
    pub(super) pixels: Samples<'a>,
    shape: &'a [usize],
    mask: Option<&'a [bool]>,
}

impl<'a> Image<'a> {
    /// One row for each pixel, with the last axis of `shape` running fastest, and one column for each
    /// channel. A pixel with a NaN or a [masked](Samples::masked) entry is outside.
    ///
    /// # Errors
    /// If the shape does not have two or three axes and that many pixels, or the rows have weights.
    pub fn new(pixels: Samples<'a>, shape: &'a [usize]) -> Result<Self> {
        let (n, channels) = pixels.dim();
        let size = shape.iter().try_fold(1_usize, |size, &length| size.checked_mul(length));
        if !(2..=3).contains(&shape.len()) || size != Some(n) || n == 0 || channels == 0 {
            return Err(Error::Input(format!(
                "an image needs two or three axes, and a row with values for each of its pixels, but \
                 has shape {shape:?} and {n} rows of {channels}"
            )));
        }
        if pixels.weights.is_some() {
            return Err(Error::Input("the pixels of an image cannot have weights".into()));
        }
        Ok(Self { pixels, shape, mask: None })
    }

    /// Takes only the pixels at which `mask` is true.
    ///
    /// # Errors
    /// If it does not have one entry for each pixel.
    pub fn within(self, mask: &'a [bool]) -> Result<Self> {
        let (given, n) = (mask.len(), self.pixels.dim().0);
        if given != n {
            return Err(Error::Input(format!("the mask has {given} entries for {n} pixels")));
        }
        Ok(Self { mask: Some(mask), ..self })
    }

    /// A pixel's place along each axis.
    fn place(&self, mut pixel: usize) -> Vec<usize> {
        let mut place = vec![0; self.shape.len()];
        for (index, length) in place.iter_mut().zip(self.shape).rev() {
            (*index, pixel) = (pixel % length, pixel / length);
        }
        place
    }
}

/// An image that has been checked. A line is a run of pixels along the last axis.
pub(super) struct Region<'a> {
    pub pixels: Samples<'a>,
    /// The image's axes, with those of length 1 first.
    pub shape: [usize; 3],
    pub inside: Vec<bool>,
    /// How many pixels are inside before each line, and then in all.
    pub before: Vec<usize>,
    /// The power of two that brings the values within 1, so that their squares are safe.
    pub scale: f64,
}

impl<'a> Region<'a> {
    pub fn of(image: Image<'a>, monitor: &dyn Monitor) -> Result<Self> {
        let (pixels, (n, k), mut shape) = (image.pixels, image.pixels.dim(), [1; 3]);
        let long = image.shape.iter().filter(|&&length| length > 1);
        shape.iter_mut().rev().zip(long.rev()).for_each(|(out, &length)| *out = length);

        let (mut inside, block) =
            (image.mask.map_or_else(|| vec![true; n], <[bool]>::to_vec), (1 << 15) / k + 1);
        let look = |(index, inside): (usize, &mut [bool])| {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let (first, mut values, mut most) =
                (index * block, vec![0.0; inside.len() * k], 0.0_f64);
            pixels.copy_rows(first..first + inside.len(), &mut values);
            for (i, (inside, pixel)) in inside.iter_mut().zip(values.chunks_exact(k)).enumerate() {
                *inside &= !pixel.iter().any(|x: &f64| x.is_nan());
                for &x in pixel.iter().filter(|_| *inside) {
                    if x.abs() > 1e36 && (x.is_infinite() || is_fill_value(x)) {
                        return Err(Error::Input(format!(
                            "the image holds {x:.3e} at pixel {:?}; make it NaN, or leave it out by mask",
                            image.place(first + i)
                        )));
                    }
                    most = if x.abs() > most { x.abs() } else { most };
                }
            }
            Ok(most)
        };
        let most = parallel::map(inside.chunks_mut(block).enumerate(), look)
            .try_fold(f64::MIN_POSITIVE, |most, each| each.map(|x| x.max(most)))?;

        let mut before = vec![0];
        for line in inside.chunks_exact(shape[2]) {
            before.push(before[before.len() - 1] + line.iter().filter(|&&inside| inside).count());
        }
        let region = Self { pixels, shape, inside, before, scale: reciprocal_power_of_two(most) };
        if region.len() == 0 {
            return Err(Error::Input(
                "no pixel is left: all are NaN or outside the mask; pass a mask that is `true` for the \
                 pixels to segment".into(),
            ));
        }
        Ok(region)
    }

    /// How many pixels are inside.
    pub fn len(&self) -> usize {
        self.before[self.lines()]
    }

    pub fn lines(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    pub fn channels(&self) -> usize {
        self.pixels.dim().1
    }

    /// The places along a line of its pixels that are inside.
    pub fn along(&self, line: usize) -> impl Iterator<Item = usize> {
        let inside = &self.inside[line * self.shape[2]..][..self.shape[2]];
        (0..inside.len()).filter(|&x| inside[x])
    }

    /// Spreads values, `width` for each pixel inside, out over all pixels, without a second copy.
    pub fn spread<A: Copy>(&self, mut values: Vec<A>, width: usize, outside: A) -> Vec<A> {
        let mut left = self.len();
        values.reserve_exact((self.inside.len() - left) * width);
        values.resize(self.inside.len() * width, outside);
        let mut end = self.inside.len();
        for run in self.inside.chunk_by(|a, b| a == b).rev() {
            let start = end - run.len();
            if run[0] {
                left -= run.len();
                values.copy_within(left * width..(left + run.len()) * width, start * width);
            } else {
                values[start * width..end * width].fill(outside);
            }
            end = start;
        }
        values
    }
}
